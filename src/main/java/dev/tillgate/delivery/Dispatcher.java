package dev.tillgate.delivery;

import dev.tillgate.endpoint.Routes;
import dev.tillgate.platform.Db;
import dev.tillgate.platform.Failures;
import dev.tillgate.platform.Ids;
import dev.tillgate.platform.Loop;
import dev.tillgate.platform.Pace;
import dev.tillgate.platform.Settings;
import dev.tillgate.platform.Tx;
import io.quarkus.runtime.ShutdownEvent;
import io.quarkus.runtime.StartupEvent;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** Claims due deliveries for this replica: at each poll, and at once when a lane here has room and a backlog. */
@Singleton
final class Dispatcher {
    private static final Duration POLL = Duration.ofMillis(200);
    private static final Duration HEARTBEAT = Duration.ofSeconds(1);
    private static final Duration PRESUMED_ALIVE = Duration.ofSeconds(15);

    private final Db db;
    private final Routes routes;
    private final Lanes lanes;
    private final Courier courier;
    private final Recorder recorder;
    private final Settings settings;
    private final Clock clock;
    private final long id = Ids.lease();
    private final Loop loop = new Loop("Claiming deliveries", POLL, this::round);
    private final Pace polls = new Pace(POLL);
    private final Pace heartbeats = new Pace(HEARTBEAT);

    Dispatcher(Db db, Routes routes, Lanes lanes, Courier courier, Recorder recorder, Settings settings, Clock clock) {
        this.db = db;
        this.routes = routes;
        this.lanes = lanes;
        this.courier = courier;
        this.recorder = recorder;
        this.settings = settings;
        this.clock = clock;
    }

    void start(@Observes StartupEvent startup) {
        if (settings.delivers()) {
            courier.whenHungry(loop::wake);
            recorder.start();
            loop.start();
        }
    }

    /** Calls under way finish and are recorded, so that none is repeated. The rest go back to the queue. */
    void stop(@Observes ShutdownEvent shutdown) {
        if (settings.delivers()) {
            loop.stop();
            courier.act(lanes.close());
            recorder.finish();
            Failures.attempt("Signing off", () -> db.run(tx -> tx.execute("delete from dispatcher where id = ?", id)));
        }
    }

    private void round() {
        boolean poll = polls.isDue();
        if (!poll && lanes.tenants(false).isEmpty()) {
            return;
        }
        db.run(tx -> {
            Instant now = clock.instant();
            if (heartbeats.isDue()) {
                beat(tx, now);
            }
            if (poll) {
                DeliveryQueue.dueLanes(tx, now).forEach(due -> lanes.markBacklog(due.queueLane(), due.tenantId()));
            }
            Set<String> tenants = lanes.tenants(poll);
            if (!tenants.isEmpty()) {
                courier.act(lanes.reroute(routes.of(tx, tenants)));
                claim(tx, lanes.wants(tenants), now);
            }
        });
    }

    private void beat(Tx tx, Instant now) {
        tx.execute(
                "insert into dispatcher values (?, ?) on conflict (id) do update set alive_until = excluded.alive_until",
                id,
                now.plus(PRESUMED_ALIVE));
        lanes.shareWith((int) tx.count("select count(*) from dispatcher where alive_until > ?", now));
        lanes.nextSecond();
    }

    private void claim(Tx tx, List<Lanes.Want> wants, Instant now) {
        List<Gate> gates = wants.stream()
                .map(want -> Gate.open(tx, want, now))
                .filter(gate -> gate.count() > 0)
                .toList();
        if (gates.isEmpty()) {
            return;
        }
        Leases.Lease lease = Leases.Lease.from(now);
        Map<String, List<Claim>> byLane =
                DeliveryQueue.claim(tx, gates, lease, now).stream().collect(Collectors.groupingBy(Claim::queueLane));
        List<Claim> ordered = gates.stream()
                .filter(gate -> gate.want().route().policy().ordered())
                .flatMap(gate -> byLane.getOrDefault(gate.want().queueLane(), List.of()).stream())
                .filter(claim -> claim.paymentId() != null && !claim.manual())
                .toList();
        Set<String> heldBack = ordered.isEmpty() ? Set.of() : DeliveryQueue.holdBack(tx, ordered, now);
        List<Claim> taken = new ArrayList<>();
        List<Lanes.Want> unfinished = new ArrayList<>();
        for (Gate gate : gates) {
            List<Claim> claims = byLane.getOrDefault(gate.want().queueLane(), List.of());
            taken.addAll(gate.pass(
                    tx,
                    claims.stream()
                            .filter(claim -> !heldBack.contains(claim.id()))
                            .toList(),
                    now));
            if (claims.size() == gate.count()
                    || claims.stream().mapToLong(claim -> claim.body().length).sum()
                            >= gate.want().bytes()) {
                unfinished.add(gate.want());
            }
        }
        tx.afterCommit(() -> {
            courier.take(taken, lease, false);
            unfinished.forEach(
                    want -> courier.expect(want.queueLane(), want.route().tenantId()));
        });
    }
}
