package dev.tillgate.delivery;

import dev.tillgate.egress.Egress;
import dev.tillgate.egress.Reply;
import dev.tillgate.egress.Target;
import dev.tillgate.endpoint.Route;
import dev.tillgate.monitor.Traces;
import dev.tillgate.platform.Failures;
import dev.tillgate.platform.Waits;
import io.opentelemetry.api.trace.Span;
import io.vertx.core.Vertx;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadLocalRandom;

/** Sends claimed deliveries as their lanes allow, and leaves the results for the recorder. It never touches the database. */
@Singleton
final class Courier {
    private final Lanes lanes;
    private final Leases leases;
    private final Egress egress;
    private final Vertx vertx;
    private final Clock clock;
    private final DeliveryMeters meters;
    private final BlockingQueue<Result> results = new LinkedBlockingQueue<>();
    private volatile Runnable claimMore = () -> {};

    Courier(Lanes lanes, Leases leases, Egress egress, Vertx vertx, Clock clock, DeliveryMeters meters) {
        this.lanes = lanes;
        this.leases = leases;
        this.egress = egress;
        this.vertx = vertx;
        this.clock = clock;
        this.meters = meters;
    }

    BlockingQueue<Result> results() {
        return results;
    }

    void whenHungry(Runnable action) {
        claimMore = action;
    }

    /** Takes claims whose lease has been committed. */
    void take(List<Claim> claims, Leases.Lease lease, boolean wereReserved) {
        List<Claim> fresh = new ArrayList<>(claims.size());
        for (Claim claim : claims) {
            if (leases.hold(claim, lease)) {
                fresh.add(claim);
            }
        }
        act(lanes.admit(fresh, wereReserved));
    }

    /** Says that a lane has something due in the queue, so that it need not wait for the next poll. */
    void expect(String queueLane, String tenantId) {
        lanes.markBacklog(queueLane, tenantId);
        claimIfHungry(queueLane);
    }

    void act(List<Lanes.Ready> ready) {
        if (!ready.isEmpty()) {
            egress.onLoop(() -> drain(new ArrayDeque<>(ready)));
        }
    }

    private void drain(Deque<Lanes.Ready> ready) {
        while (!ready.isEmpty()) {
            Lanes.Ready next = ready.remove();
            Claim claim = next.claim();
            Instant now = clock.instant();
            if (!next.go() || !leases.isUsable(claim.id(), now)) {
                results.add(Result.untried(claim, next.route(), now));
                ready.addAll(lanes.finish(claim, false));
            } else if (claim.delay().toMillis() > 0) {
                vertx.setTimer(claim.delay().toMillis(), id -> send(claim, next.route()));
            } else {
                send(claim, next.route());
            }
        }
    }

    private void send(Claim claim, Route route) {
        Instant startedAt = clock.instant();
        long start = System.nanoTime();
        Target target = Callback.target(claim, route);
        Span span = meters.begin(claim);
        CompletableFuture<Reply> exchange;
        try {
            exchange = egress.send(Callback.prepare(claim, route, target, startedAt, Traces.header(span)));
        } catch (RuntimeException e) {
            Failures.log("Signing a callback", e);
            exchange = CompletableFuture.supplyAsync(() -> {
                throw new IllegalStateException("request: it could not be signed");
            });
        }
        var unused = exchange.whenComplete((reply, failure) -> {
            Attempt attempt = new Attempt(
                    target.url(),
                    startedAt,
                    Duration.ofNanos(System.nanoTime() - start),
                    reply,
                    failure == null ? null : Waits.cause(failure).getMessage());
            Result result =
                    Result.of(claim, route, attempt, ThreadLocalRandom.current().nextDouble());
            results.add(result);
            meters.count(result, attempt, span);
            act(lanes.finish(claim, reply != null));
            claimIfHungry(claim.queueLane());
        });
    }

    private void claimIfHungry(String queueLane) {
        if (lanes.isHungry(queueLane)) {
            claimMore.run();
        }
    }
}
