package dev.tillgate.inbound;

import dev.tillgate.platform.Db;
import dev.tillgate.platform.Failures;
import dev.tillgate.platform.Loop;
import dev.tillgate.platform.Settings;
import dev.tillgate.platform.Threads;
import dev.tillgate.platform.Waits;
import dev.tillgate.provider.PspUnavailable;
import io.quarkus.runtime.ShutdownEvent;
import io.quarkus.runtime.StartupEvent;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;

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
    private final Set<String> aside = ConcurrentHashMap.newKeySet();
    private final ExecutorService verifiers = Threads.pool("reverify", 4);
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
        Set<String> ids = due();
        List<CompletableFuture<Receipt>> replays = new ArrayList<>();
        for (Requests.Stored stored : ids.isEmpty() ? List.<Requests.Stored>of() : requests.load(ids)) {
            Arrival arrival = stored.arrival();
            ids.remove(arrival.id());
            if (stored.receipt().outcome() == Outcome.REJECTED
                    && arrival.source().provider().callsOutToVerify(arrival.account())) {
                replayAside(stored);
            } else {
                replays.add(replay(stored));
            }
        }
        // What is left is past its retention, or its source is gone.
        if (!ids.isEmpty()) {
            db.call(tx -> Parking.take(tx, List.copyOf(ids)));
        }
        Waits.result(CompletableFuture.allOf(replays.toArray(CompletableFuture[]::new)));
        if (!replays.isEmpty() || !ids.isEmpty()) {
            loop.wake();
        }
    }

    /** Those woken by a key come first, so that a bulk reprocessing never delays an early webhook. */
    private Set<String> due() {
        Instant now = clock.instant();
        List<Due> due = db.call(tx ->
                tx.query("""
                select inbound_id, coalesce((select body_size from inbound_event where id = inbound_id), 0) from (
                    (select inbound_id from parked_request where due_at <= ? and key <> '' order by due_at limit ?)
                    union all
                    (select inbound_id from parked_request where due_at <= ? and key = '' and inbound_id <> all (?::text[])
                     order by due_at, inbound_id limit ?)) due""", row -> new Due(row.text(), row.integer()), now, STEP, now, List.copyOf(aside), STEP / 4));
        Set<String> ids = new TreeSet<>();
        for (int i = 0, bytes = 0; i < due.size() && bytes < STEP_BYTES; i++) {
            bytes += due.get(i).size();
            ids.add(due.get(i).id());
        }
        return ids;
    }

    /** Only a rejected request is verified again: the others proved themselves under the secrets of their day. */
    private CompletableFuture<Receipt> replay(Requests.Stored stored) {
        Arrival arrival = stored.arrival();
        Verdict verdict =
                stored.receipt().outcome() == Outcome.REJECTED ? examiner.examine(arrival) : Examiner.read(arrival);
        return intake.submit(Job.of(arrival, verdict, stored.receipt()));
    }

    /** A PSP that is slow to vouch for a request must not hold up this loop. */
    private void replayAside(Requests.Stored stored) {
        String id = stored.arrival().id();
        if (aside.size() >= STEP / 4 || !aside.add(id)) {
            return;
        }
        verifiers.execute(() -> {
            Failures.attempt("Replaying requests", () -> {
                try {
                    Waits.result(replay(stored));
                } catch (PspUnavailable e) {
                    db.run(tx -> tx.execute(
                            "update parked_request set due_at = ? where inbound_id = ?",
                            clock.instant().plus(PSP_DOWN_WAIT),
                            id));
                }
            });
            aside.remove(id);
        });
    }
}
