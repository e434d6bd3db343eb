package dev.tillgate.outbound.delivery.result;

import dev.tillgate.outbound.alert.SetAsideAlerts;
import dev.tillgate.outbound.delivery.queue.DeliveryQueue;
import dev.tillgate.outbound.delivery.queue.Leases;
import dev.tillgate.outbound.delivery.send.AttemptResult;
import dev.tillgate.outbound.delivery.send.CallbackSender;
import dev.tillgate.outbound.endpoint.RetryPolicy;
import dev.tillgate.platform.Threads;
import dev.tillgate.platform.Waits;
import dev.tillgate.platform.background.BackgroundLoop;
import dev.tillgate.platform.background.BackgroundLoops;
import dev.tillgate.platform.background.FailureIsolation;
import dev.tillgate.platform.background.IntervalTimer;
import dev.tillgate.platform.db.DatabaseFailure;
import dev.tillgate.platform.db.Db;
import dev.tillgate.platform.monitor.FailureLog;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;

/** Writes results in batches, and renews leases. A result that can't be written yet is kept until it can. */
@Singleton
public final class ResultRecorder {
    private static final String LOOP = "results";
    private static final int MAX_BATCH = 1000;
    // Long enough to share a commit among many results, and too short for anyone to notice.
    private static final Duration LINGER = Duration.ofMillis(20);
    // Under load, plain successes linger longer, since their commits keep the webhooks' waiting for the disk.
    private static final int MAX_LINGERS = 5;
    private static final int BUSY_FROM = 16;
    private static final Duration IDLE = Duration.ofMillis(250);
    private static final Duration LONGEST_CALL = Duration.ofSeconds(RetryPolicy.MAX_TIMEOUT_SECONDS + 5);
    private static final Duration USUAL_LOCK_WAIT = Duration.ofMillis(500);
    private static final Duration BRIEF_LOCK_WAIT = Duration.ofMillis(50);
    private static final int TRIES_WHILE_STOPPING = 8;
    // Autovacuum comes once a minute at best, and every poll would walk over the dead rows until then.
    private static final int ROWS_BETWEEN_VACUUMS = 25_000;

    private final Db db;
    private final CallbackSender sender;
    private final Leases leases;
    private final ResultWriter writer;
    private final SetAsideAlerts alerts;
    private final Clock clock;
    private final BackgroundLoop loop;
    private final List<AttemptResult> batch = new ArrayList<>();
    private final IntervalTimer renewals = new IntervalTimer(Duration.ofSeconds(1));
    private final ExecutorService vacuums = Threads.pool("vacuum", 1);
    private final AtomicInteger triesSinceSuccess = new AtomicInteger();
    private int sinceVacuum;

    ResultRecorder(
            Db db,
            CallbackSender sender,
            Leases leases,
            ResultWriter writer,
            SetAsideAlerts alerts,
            BackgroundLoops loops,
            Clock clock) {
        this.db = db;
        this.sender = sender;
        this.leases = leases;
        this.writer = writer;
        this.alerts = alerts;
        this.clock = clock;
        this.loop = loops.create(LOOP, IDLE, this::round);
    }

    public void start() {
        loop.start();
    }

    /** Returns once every lease is settled, or the database has stayed away. */
    public void finish() {
        triesSinceSuccess.set(0);
        Waits.until(LONGEST_CALL, () -> leases.isEmpty() || triesSinceSuccess.get() > TRIES_WHILE_STOPPING);
        loop.stop();
    }

    private boolean round() {
        triesSinceSuccess.incrementAndGet();
        gather();
        boolean choresDue = renewals.isDue();
        if (batch.isEmpty() && choresDue && writer.hasUnwritten()) {
            db.useTransaction(tx -> writer.write(tx, List.of()));
        }
        try {
            write(List.copyOf(batch), USUAL_LOCK_WAIT);
        } catch (DatabaseFailure e) {
            writeByTenant(e);
        }
        if (choresDue) {
            leases.renew(db, clock.instant());
        }
        if (sinceVacuum >= ROWS_BETWEEN_VACUUMS) {
            sinceVacuum = 0;
            vacuums.execute(() -> FailureLog.attempt("Vacuuming the queue", () -> DeliveryQueue.vacuum(db)));
        }
        triesSinceSuccess.set(0);
        return true;
    }

    /** Rows that one tenant keeps locked must not hold up the others' results. Its own stay in the batch. */
    private void writeByTenant(DatabaseFailure cause) {
        requireContention(cause);
        for (List<AttemptResult> own : batch.stream()
                .collect(Collectors.groupingBy(result -> result.delivery().tenantId()))
                .values()) {
            try {
                write(own, BRIEF_LOCK_WAIT);
            } catch (DatabaseFailure e) {
                requireContention(e);
            }
        }
    }

    private static void requireContention(DatabaseFailure failure) {
        if (!failure.isContention()) {
            throw failure;
        }
    }

    /** If it fails half-way, those written already have lost their leases, so writing them again does nothing. */
    private void write(List<AttemptResult> results, Duration lockWait) {
        FailureIsolation.run(
                results,
                some -> db.inTransaction(lockWait, tx -> {
                    writer.write(tx, some);
                    return tx;
                }),
                (result, failure) -> {
                    db.useTransaction(tx -> writer.setAside(tx, result));
                    alerts.report(
                            LOOP,
                            result.delivery().tenantId(),
                            result.delivery().id(),
                            failure);
                });
        Set<String> written =
                results.stream().map(result -> result.delivery().id()).collect(Collectors.toSet());
        written.forEach(leases::drop);
        batch.removeIf(result -> written.contains(result.delivery().id()));
        sinceVacuum += written.size();
    }

    private void gather() {
        BlockingQueue<AttemptResult> results = sender.results();
        try {
            AttemptResult first = batch.isEmpty() ? results.poll(IDLE.toMillis(), TimeUnit.MILLISECONDS) : null;
            if (first != null) {
                batch.add(first);
                linger(first, results);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        results.drainTo(batch, MAX_BATCH);
    }

    private static void linger(AttemptResult first, BlockingQueue<AttemptResult> others) throws InterruptedException {
        // In an ordered lane, the next delivery is waiting for this very write.
        boolean worthIt = !first.route().policy().ordered();
        for (int i = 0; worthIt && i < MAX_LINGERS && others.size() < MAX_BATCH; i++) {
            int before = others.size();
            Thread.sleep(LINGER.toMillis());
            worthIt = others.size() - before >= BUSY_FROM
                    && canWait(first)
                    && others.stream().allMatch(ResultRecorder::canWait);
        }
    }

    private static boolean canWait(AttemptResult result) {
        return result.disposition() == AttemptResult.Disposition.DELIVERED && !result.holdsUpItsLane();
    }
}
