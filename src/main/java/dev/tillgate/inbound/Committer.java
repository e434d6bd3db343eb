package dev.tillgate.inbound;

import dev.tillgate.platform.DatabaseFailure;
import dev.tillgate.platform.Db;
import dev.tillgate.platform.Failures;
import dev.tillgate.platform.Histograms;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import jakarta.inject.Singleton;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** Gets a batch onto disk. If it fails, its members are tried singly, and one that still fails is archived as an error. */
@Singleton
final class Committer {
    private static final Duration BATCH_LOCK_WAIT = Duration.ofSeconds(2);
    // The batch has waited its turn already. A request that is blocked now is stored, and retried from the archive.
    private static final Duration SINGLE_LOCK_WAIT = Duration.ofMillis(100);

    private final Db db;
    private final Batch.Runner runner;
    private final Alarms alarms;
    private final Timer commits;

    Committer(Db db, Batch.Runner runner, Alarms alarms, MeterRegistry registry) {
        this.db = db;
        this.runner = runner;
        this.alarms = alarms;
        this.commits = Histograms.timer(registry, "tillgate.commit", "How long one batch of webhooks took to commit");
    }

    void commit(List<Job> jobs) {
        try {
            try {
                runOnLiveConnection(jobs);
            } catch (RuntimeException e) {
                rethrowOutage(e);
                jobs.forEach(this::runSingly);
            }
        } catch (RuntimeException | Error e) {
            // Every sender must get an answer, and the thread must live on, whatever happened.
            Failures.log("Storing webhooks", e);
            jobs.forEach(job -> job.done().completeExceptionally(e));
        }
    }

    /** A pooled connection may have been cut while it idled, which is no reason to turn a PSP away. */
    private void runOnLiveConnection(List<Job> jobs) {
        try {
            run(jobs, BATCH_LOCK_WAIT);
        } catch (DatabaseFailure e) {
            if (!e.isConnectionLost() || e.isConnectionRefused()) {
                throw e;
            }
            run(jobs, BATCH_LOCK_WAIT);
        }
    }

    private void runSingly(Job job) {
        if (job.done().isDone()) {
            // Its sender has been told to try again.
            return;
        }
        try {
            run(List.of(job), SINGLE_LOCK_WAIT);
        } catch (RuntimeException e) {
            rethrowOutage(e);
            Failures.log(
                    "Processing a request from "
                            + job.arrival().source().provider().name(),
                    e);
            try {
                run(List.of(job.failed(e)), SINGLE_LOCK_WAIT);
            } catch (DatabaseFailure unstored) {
                rethrowOutage(unstored);
                job.done().completeExceptionally(unstored);
            }
        }
    }

    private void run(List<Job> jobs, Duration lockWait) {
        long start = System.nanoTime();
        List<Receipt> receipts = db.call(lockWait, tx -> runner.run(tx, jobs));
        commits.record(System.nanoTime() - start, TimeUnit.NANOSECONDS);
        for (int i = 0; i < jobs.size(); i++) {
            alarms.watch(jobs.get(i).arrival().source(), receipts.get(i));
            jobs.get(i).done().complete(receipts.get(i));
        }
    }

    private static void rethrowOutage(RuntimeException e) {
        if (e instanceof DatabaseFailure failure && failure.isOutage()) {
            throw e;
        }
    }
}
