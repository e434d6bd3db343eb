package dev.tillgate.reconcile;

import dev.tillgate.platform.Db;
import dev.tillgate.platform.Failures;
import dev.tillgate.platform.Loop;
import dev.tillgate.platform.Settings;
import dev.tillgate.platform.Threads;
import dev.tillgate.platform.Waits;
import io.quarkus.runtime.ShutdownEvent;
import io.quarkus.runtime.StartupEvent;
import io.quarkus.scheduler.Scheduled;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;

/** Works through the agenda with a few threads for each source, so that a slow PSP delays only its own. */
@Singleton
final class Reconciler {
    private static final int THREADS = 256;
    private static final int THREADS_PER_SOURCE = 4;

    private final Db db;
    private final Agenda agenda;
    private final Inquirer inquirer;
    private final Settings settings;
    private final ExecutorService threads = Threads.elastic("reconcile");
    private final Map<String, Integer> working = new ConcurrentHashMap<>();
    private final Loop loop = new Loop("Reconciling", Duration.ofMinutes(1), this::round);
    private volatile boolean stopping;

    Reconciler(Db db, Agenda agenda, Inquirer inquirer, Settings settings) {
        this.db = db;
        this.agenda = agenda;
        this.inquirer = inquirer;
        this.settings = settings;
    }

    void start(@Observes StartupEvent startup) {
        if (settings.ingests()) {
            agenda.whenUrgent(loop::wake);
            loop.start();
        }
    }

    void stop(@Observes ShutdownEvent shutdown) {
        stopping = true;
        loop.stop();
        Waits.until(Duration.ofSeconds(3), working::isEmpty);
    }

    @Scheduled(every = "1s")
    void sweep() {
        loop.wake();
    }

    private void round() {
        Failures.attempt("Reconciling", () -> db.call(agenda::dueSources).forEach(this::addWorker));
    }

    private synchronized void addWorker(String sourceId) {
        if (working.getOrDefault(sourceId, 0) < THREADS_PER_SOURCE
                && working.values().stream().mapToInt(Integer::intValue).sum() < THREADS) {
            working.merge(sourceId, 1, Integer::sum);
            threads.execute(() -> {
                Failures.attempt("Reconciling", () -> work(sourceId));
                working.compute(sourceId, (id, count) -> count == null || count == 1 ? null : count - 1);
            });
        }
    }

    /** Each answer brings in another worker, and a failure ends this one until the next sweep. */
    private void work(String sourceId) {
        while (!stopping
                && db.call(tx -> agenda.claim(tx, sourceId))
                        .filter(inquirer::inquire)
                        .isPresent()) {
            addWorker(sourceId);
        }
    }
}
