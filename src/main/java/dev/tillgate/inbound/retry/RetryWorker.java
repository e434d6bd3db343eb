package dev.tillgate.inbound.retry;

import static java.util.Objects.requireNonNull;

import dev.tillgate.inbound.archive.ArchiveReader;
import dev.tillgate.inbound.archive.InboundRequest;
import dev.tillgate.inbound.archive.Outcome;
import dev.tillgate.inbound.archive.Receipt;
import dev.tillgate.inbound.archive.RetryQueue;
import dev.tillgate.inbound.commit.CommitJob;
import dev.tillgate.inbound.commit.CommitQueue;
import dev.tillgate.inbound.unmatched.UnmatchedMoneyStore;
import dev.tillgate.inbound.verify.RequestVerifier;
import dev.tillgate.outbound.alert.SetAsideAlerts;
import dev.tillgate.platform.Problem;
import dev.tillgate.platform.Waits;
import dev.tillgate.platform.background.BackgroundLoop;
import dev.tillgate.platform.background.BackgroundLoops;
import dev.tillgate.platform.background.FailureIsolation;
import dev.tillgate.platform.config.Settings;
import dev.tillgate.platform.db.DatabaseFailure;
import dev.tillgate.platform.db.Db;
import dev.tillgate.platform.http.BodyReader;
import dev.tillgate.platform.limits.FairQueue;
import dev.tillgate.platform.limits.FairShare;
import dev.tillgate.platform.limits.Limits;
import dev.tillgate.platform.limits.Resource;
import dev.tillgate.provider.PspUnavailable;
import io.quarkus.runtime.ShutdownEvent;
import io.quarkus.runtime.StartupEvent;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Puts archived requests through the commit queue again once they are due. Any number of replicas may do so at once. */
@Singleton
final class RetryWorker {
    private static final String LOOP = "retries";
    private static final int DUE_PER_SOURCE = 50;
    // Charged for each request beside its body, so that a share of bytes bounds their number too.
    private static final int OVERHEAD_BYTES = 64 << 10;
    private static final Duration WAIT_FOR_PSP = Duration.ofSeconds(30);
    private static final Duration SET_ASIDE_FOR = Duration.ofMinutes(10);
    // Tried again at once, a request for a locked payment would keep a commit thread waiting all the time. The pause is
    // kept in memory, since postponing its row could wait for another replica's try.
    private static final Executor AFTER_CONTENTION =
            CompletableFuture.delayedExecutor(3, TimeUnit.SECONDS, Runnable::run);

    private final Db db;
    private final ArchiveReader archive;
    private final RequestVerifier verifier;
    private final CommitQueue commits;
    private final SetAsideAlerts alerts;
    private final FairShare memory;
    private final Clock clock;
    private final BackgroundLoop loop;
    private final Set<String> underWay = ConcurrentHashMap.newKeySet();
    private final Queue<Failed> failed = new ConcurrentLinkedQueue<>();

    private record Failed(RetryQueue.DueRequest request, Throwable cause) {}

    RetryWorker(
            Db db,
            ArchiveReader archive,
            RequestVerifier verifier,
            CommitQueue commits,
            SetAsideAlerts alerts,
            Limits limits,
            BackgroundLoops loops,
            Clock clock) {
        this.db = db;
        this.archive = archive;
        this.verifier = verifier;
        this.commits = commits;
        this.alerts = alerts;
        this.memory = limits.share(Resource.RETRY_BYTES);
        this.clock = clock;
        this.loop = loops.create(LOOP, Duration.ofMillis(500), this::round);
    }

    void start(@Observes StartupEvent startup, Settings settings, RetryQueue queue) {
        if (settings.ingests()) {
            queue.whenDue(loop::wake);
            loop.start();
        }
    }

    void stop(@Observes ShutdownEvent shutdown) {
        loop.stop();
    }

    /** It waits for no commit, so a tenant whose requests are slow uses up only its own share. */
    private boolean round() {
        for (Failed failure = failed.poll(); failure != null; failure = failed.poll()) {
            setAside(failure.request(), failure.cause());
        }
        List<RetryQueue.DueRequest> due =
                db.inTransaction(tx -> RetryQueue.due(tx, clock.instant(), List.copyOf(underWay), DUE_PER_SOURCE));
        List<RetryQueue.DueRequest> taken = new ArrayList<>();
        for (RetryQueue.DueRequest request :
                FairQueue.interleave(new LinkedHashSet<>(due), RetryQueue.DueRequest::party)) {
            if (memory.tryTake(request.party(), weight(request))) {
                underWay.add(request.id());
                taken.add(request);
            }
        }
        Set<RetryQueue.DueRequest> notStarted = new HashSet<>(taken);
        try {
            FailureIsolation.run(
                    taken,
                    requests -> {
                        start(requests);
                        requests.forEach(notStarted::remove);
                    },
                    (request, failure) -> {
                        notStarted.remove(request);
                        failed.add(new Failed(request, failure));
                    });
        } finally {
            notStarted.forEach(this::release);
        }
        return false;
    }

    private void start(List<RetryQueue.DueRequest> requests) {
        Map<String, RetryQueue.DueRequest> byId = new HashMap<>();
        requests.forEach(request -> byId.put(request.id(), request));
        List<ArchiveReader.Stored> stored = archive.load(byId.keySet()).stream()
                .filter(it -> !it.receipt().outcome().isFinal())
                .toList();
        // The rest are past their retention, have lost their source, or were queued again after they had been
        // processed.
        Set<String> obsolete = new HashSet<>(byId.keySet());
        stored.forEach(it -> obsolete.remove(it.receipt().id()));
        if (!obsolete.isEmpty()) {
            db.useTransaction(tx -> {
                RetryQueue.remove(tx, List.copyOf(obsolete));
                UnmatchedMoneyStore.remove(tx, List.copyOf(obsolete));
            });
            obsolete.forEach(id -> finish(requireNonNull(byId.get(id)), null));
        }
        for (ArchiveReader.Stored request : stored) {
            var unused = process(request)
                    .whenComplete((receipt, failure) ->
                            finish(requireNonNull(byId.get(request.receipt().id())), failure));
        }
    }

    /** Only a rejected request is verified again: the others proved themselves under the secrets of their day. */
    private CompletableFuture<Receipt> process(ArchiveReader.Stored stored) {
        InboundRequest inbound = stored.inbound();
        return CompletableFuture.completedFuture(stored.receipt().outcome())
                .thenCompose(outcome -> outcome == Outcome.REJECTED
                        ? verifier.verifyAndRead(inbound)
                        : verifier.parsing(inbound, () -> RequestVerifier.read(inbound)))
                .thenCompose(result -> commits.submit(CommitJob.of(inbound, result, stored.receipt())));
    }

    private void finish(RetryQueue.DueRequest request, @Nullable Throwable failure) {
        if (failure == null) {
            release(request);
            loop.wake();
        } else if (DatabaseFailure.behind(failure)
                .filter(DatabaseFailure::isContention)
                .isPresent()) {
            AFTER_CONTENTION.execute(() -> release(request));
        } else {
            failed.add(new Failed(request, Waits.cause(failure)));
        }
    }

    private void setAside(RetryQueue.DueRequest request, Throwable cause) {
        try {
            if (cause instanceof PspUnavailable) {
                db.useTransaction(tx ->
                        RetryQueue.postpone(tx, request.id(), clock.instant().plus(WAIT_FOR_PSP)));
            } else if (!DatabaseFailure.isTransient(cause)
                    && !(cause instanceof Problem busy && busy.status() == 503)) {
                db.useTransaction(tx ->
                        RetryQueue.postpone(tx, request.id(), clock.instant().plus(SET_ASIDE_FOR)));
                alerts.report(LOOP, request.tenantId(), request.id(), cause);
            }
        } finally {
            release(request);
        }
    }

    private void release(RetryQueue.DueRequest request) {
        memory.release(request.party(), weight(request));
        underWay.remove(request.id());
    }

    /** What is read from a body can weigh a few times as much. */
    private static long weight(RetryQueue.DueRequest request) {
        return OVERHEAD_BYTES + Math.min(request.bodySize(), BodyReader.MAX_BYTES) * 4L;
    }
}
