package dev.tillgate.inbound;

import dev.tillgate.platform.Threads;
import io.quarkus.runtime.StartupEvent;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;

/**
 * Commits requests in batches. Those that arrive during a commit form the next batch, so an idle gateway adds no delay. A
 * second batch starts beside the first only if that one is stuck.
 */
@Singleton
public final class Intake {
    private static final int COMMITTERS = 4;
    private static final int MAX_JOBS = 256;
    private static final int MAX_BYTES = 4 << 20;
    private static final long STUCK_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

    private final Committer committer;
    private final Deque<Job> queue = new ArrayDeque<>();
    private final ReentrantLock lock = new ReentrantLock();
    private final Condition changed = lock.newCondition();
    private int committing;
    private long lastStart;
    private boolean watched;

    Intake(Committer committer) {
        this.committer = committer;
    }

    /** Archives a PSP's reply and puts it through the lifecycle. */
    public CompletableFuture<Receipt> submit(Arrival reply) {
        return submit(Job.of(reply, Examiner.read(reply), null));
    }

    /** Completes after the commit, or fails if the request could not be stored. */
    CompletableFuture<Receipt> submit(Job job) {
        lock.lock();
        try {
            queue.add(job);
            if (committing == 0 ? queue.size() == 1 : !watched) {
                changed.signal();
            }
        } finally {
            lock.unlock();
        }
        return job.done();
    }

    void start(@Observes StartupEvent startup) {
        for (int i = 0; i < COMMITTERS; i++) {
            Threads.start("commit", this::work);
        }
    }

    private void work() {
        try {
            for (List<Job> batch = next(false); ; batch = next(true)) {
                committer.commit(batch);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private List<Job> next(boolean justFinished) throws InterruptedException {
        lock.lock();
        try {
            committing -= justFinished ? 1 : 0;
            while (queue.isEmpty() || (committing > 0 && System.nanoTime() - lastStart < STUCK_NANOS)) {
                // While a commit runs, one idle thread keeps the time. The others sleep.
                if (watched || committing == 0) {
                    changed.await();
                } else {
                    watched = true;
                    long left = STUCK_NANOS - (System.nanoTime() - lastStart);
                    changed.awaitNanos(left > 0 ? left : STUCK_NANOS);
                    watched = false;
                }
            }
            List<Job> batch = new ArrayList<>();
            for (long bytes = 0; !queue.isEmpty() && batch.size() < MAX_JOBS && bytes < MAX_BYTES; ) {
                bytes += queue.element().arrival().request().body().length;
                batch.add(queue.remove());
            }
            committing++;
            lastStart = System.nanoTime();
            if (!queue.isEmpty() && !watched) {
                changed.signal();
            }
            return batch;
        } finally {
            lock.unlock();
        }
    }
}
