package dev.tillgate.platform.batch;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tillgate.platform.limits.Party;
import dev.tillgate.testing.GatewayTest;
import io.quarkus.test.junit.QuarkusTest;
import jakarta.inject.Inject;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

@QuarkusTest
class BatchSchedulerTest extends GatewayTest {
    @Inject
    BatchScheduler scheduler;

    private record Job(Party party, long bytes, int locks, CompletableFuture<String> done) implements BatchJob {
        Job() {
            this(Party.tenant("ten_batching"), 1, 0, new CompletableFuture<>());
        }
    }

    @Test
    void aFloodOfOneKindDoesNotStarveALoneRequestOfAnother() {
        Job lone = new Job();
        BatchScheduler.Queue<Job> quiet = scheduler.newQueue(BatchSchedulerTest::complete);
        AtomicReference<BatchScheduler.Queue<Job>> flooded = new AtomicReference<>();
        Set<Thread> committers = ConcurrentHashMap.newKeySet();
        CompletableFuture<Boolean> twoUnderWay = new CompletableFuture<>();
        flooded.set(scheduler.newQueue(jobs -> {
            committers.add(Thread.currentThread());
            if (committers.size() > 1) {
                twoUnderWay.complete(true);
            }
            twoUnderWay.join();
            complete(jobs);
            if (!lone.done().isDone()) {
                jobs.forEach(job -> flooded.get().add(new Job()));
            }
        }));

        Stream.generate(Job::new).limit(2000).forEach(flooded.get()::add);
        twoUnderWay.join();
        quiet.add(lone);

        assertThat(lone.done().join()).isEqualTo("committed");
    }

    private static void complete(List<Job> jobs) {
        jobs.forEach(job -> job.done().complete("committed"));
    }
}
