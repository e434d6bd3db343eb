package dev.tillgate.inbound;

import dev.tillgate.platform.Db;
import dev.tillgate.platform.Loop;
import dev.tillgate.platform.Settings;
import dev.tillgate.platform.Waits;
import dev.tillgate.provider.PspUnavailable;
import io.quarkus.runtime.ShutdownEvent;
import io.quarkus.runtime.StartupEvent;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;

/** Puts parked requests through the intake again once they are due. Any number of replicas may do so at once. */
@Singleton
final class Replays {
    private static final int STEP = 200;
    private static final int STEP_BYTES = 8 << 20;
    private static final Duration PSP_DOWN_WAIT = Duration.ofSeconds(30);

    private final Db db;
    private final Requests requests;
    private final Examiner examiner;
    private final Intake intake;
    private final Parking parking;
    private final Settings settings;
    private final Clock clock;
    private final Loop loop = new Loop("Replaying requests", Duration.ofMillis(500), this::round);

    private record Due(String id, int size) {}

    Replays(
            Db db,
            Requests requests,
            Examiner examiner,
            Intake intake,
            Parking parking,
            Settings settings,
            Clock clock) {
        this.db = db;
        this.requests = requests;
        this.examiner = examiner;
        this.intake = intake;
        this.parking = parking;
        this.settings = settings;
        this.clock = clock;
    }

    void start(@Observes StartupEvent startup) {
        if (settings.ingests()) {
            parking.whenDue(loop::wake);
            loop.start();
        }
    }

    void stop(@Observes ShutdownEvent shutdown) {
        loop.stop();
    }

    private void round() {
        // Those woken by a key come first, so that a bulk reprocessing never delays an early webhook.
        List<Due> due = db.call(tx -> tx.query(
                """
                select inbound_id, coalesce((select body_size from inbound_event where id = inbound_id), 0) from (
                    (select inbound_id from parked_request where due_at <= ? and key <> '' order by due_at limit ?)
                    union all
                    (select inbound_id from parked_request where due_at <= ? and key = '' order by due_at, inbound_id limit ?)) due""", row -> new Due(row.text(), row.integer()), clock.instant(), STEP, clock.instant(), STEP / 4));
        Set<String> ids = new TreeSet<>();
        for (int i = 0, bytes = 0; i < due.size() && bytes < STEP_BYTES; i++) {
            bytes += due.get(i).size();
            ids.add(due.get(i).id());
        }
        if (ids.isEmpty()) {
            return;
        }
        List<CompletableFuture<?>> replays = new ArrayList<>();
        for (Requests.Stored stored : requests.load(ids)) {
            ids.remove(stored.receipt().id());
            replay(stored).ifPresent(replays::add);
        }
        // What is left is past its retention, or its source is gone.
        if (!ids.isEmpty()) {
            db.call(tx -> Parking.take(tx, List.copyOf(ids)));
        }
        Waits.result(CompletableFuture.allOf(replays.toArray(CompletableFuture[]::new)));
        loop.wake();
    }

    /** Only a rejected request is verified again: the others proved themselves under the secrets of their day. */
    private Optional<CompletableFuture<?>> replay(Requests.Stored stored) {
        Arrival arrival = stored.arrival();
        try {
            Verdict verdict =
                    stored.receipt().outcome() == Outcome.REJECTED ? examiner.examine(arrival) : Examiner.read(arrival);
            return Optional.of(intake.submit(Job.of(arrival, verdict, stored.receipt())));
        } catch (PspUnavailable e) {
            db.run(tx -> tx.execute(
                    "update parked_request set due_at = ? where inbound_id = ?",
                    clock.instant().plus(PSP_DOWN_WAIT),
                    arrival.id()));
            return Optional.empty();
        }
    }
}
