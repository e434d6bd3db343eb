package dev.tillgate.inbound;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.tillgate.http.ClientAddress;
import dev.tillgate.http.Continuations;
import dev.tillgate.http.Problems;
import dev.tillgate.platform.Failures;
import dev.tillgate.platform.Ids;
import dev.tillgate.platform.Problem;
import dev.tillgate.platform.Threads;
import dev.tillgate.provider.Answer;
import dev.tillgate.provider.Provider;
import dev.tillgate.provider.PspUnavailable;
import dev.tillgate.provider.WebhookRequest;
import dev.tillgate.signature.Headers;
import dev.tillgate.signature.Rejection;
import dev.tillgate.source.Source;
import dev.tillgate.source.SourceCache;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.ext.web.RoutingContext;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/** Takes a whole webhook to its answer. A 2xx is sent only after the commit. */
@Singleton
final class Reception {
    private static final int ARCHIVED_REJECTIONS_A_MINUTE = 600;
    private static final int MAX_REJECTED_BYTES = 64 << 10;
    // Parsing more than this would hold up the other requests on the event loop.
    private static final int MAX_INLINE_BYTES = 64 << 10;

    private final SourceCache sources;
    private final Examiner examiner;
    private final Intake intake;
    private final Alarms alarms;
    private final ClientAddress clients;
    private final WebhookMeters meters;
    private final Ids ids;
    private final Clock clock;
    private final Cache<String, AtomicInteger> rejectionsThisMinute;

    // A few threads for each source, so that one whose PSP is slow to vouch for requests delays only itself.
    private final Cache<String, Executor> workers =
            Caffeine.newBuilder().expireAfterAccess(Duration.ofMinutes(5)).build();

    /** A request that has been dealt with. A rejected one past its quota is not stored. */
    private record Done(Arrival arrival, Receipt receipt, boolean stored) {}

    Reception(
            SourceCache sources,
            Examiner examiner,
            Intake intake,
            Alarms alarms,
            ClientAddress clients,
            WebhookMeters meters,
            Ids ids,
            Clock clock) {
        this.sources = sources;
        this.examiner = examiner;
        this.intake = intake;
        this.alarms = alarms;
        this.clients = clients;
        this.meters = meters;
        this.ids = ids;
        this.clock = clock;
        this.rejectionsThisMinute = Caffeine.newBuilder()
                .ticker(() -> TimeUnit.MILLISECONDS.toNanos(clock.millis()))
                .expireAfterWrite(Duration.ofMinutes(1))
                .build();
    }

    void receive(RoutingContext http, Source source, WebhookPath path, byte[] body, Runnable release) {
        List<Map.Entry<String, String>> headers = new ArrayList<>();
        http.request().headers().forEach((name, value) -> headers.add(Map.entry(name, value)));
        Arrival arrival = Arrival.webhook(
                ids.next("in"),
                source,
                new WebhookRequest(new Headers(headers), body, path.subPath(), clock.instant()),
                clients.of(http.request()));
        CompletableFuture<Done> done =
                examine(arrival).thenCompose(job -> job.verdict().isRejected() ? reconsider(job) : store(job));
        Continuations.onThisLoop(done, (result, failure) -> {
            release.run();
            if (failure != null) {
                meters.unavailable(arrival);
                Problems.send(
                        http.response(),
                        Problem.unavailable(
                                failure instanceof PspUnavailable
                                        ? "The request could not be verified: " + failure.getMessage()
                                                + ". Send it again."
                                        : "The request could not be stored. Send it again."));
            } else {
                meters.answered(arrival, result.receipt());
                answer(http.response(), result);
            }
        });
    }

    private CompletableFuture<Job> examine(Arrival arrival) {
        Source source = arrival.source();
        boolean slow = arrival.request().body().length > MAX_INLINE_BYTES
                || source.provider().callsOutToVerify(arrival.account());
        return CompletableFuture.supplyAsync(
                () -> Job.of(arrival, examiner.examine(arrival), null),
                slow ? workers.get(source.id(), id -> Threads.pool("verify", 2)) : Runnable::run);
    }

    /** The secret may have been changed on another replica a moment ago. */
    private CompletableFuture<Done> reconsider(Job job) {
        Arrival arrival = job.arrival();
        return sources.recheck(arrival.source().id())
                .thenCompose(fresh -> fresh.filter(source -> !source.equals(arrival.source()))
                        .map(source ->
                                examine(Arrival.webhook(arrival.id(), source, arrival.request(), arrival.remoteIp())))
                        .orElseGet(() -> CompletableFuture.completedFuture(job)))
                .thenCompose(this::store);
    }

    private CompletableFuture<Done> store(Job job) {
        Arrival arrival = job.arrival();
        if (job.verdict() instanceof Verdict.Stopped stopped && stopped.isRejected()) {
            alarms.rejected(arrival.source(), stopped.reason());
            if (arrival.request().body().length > MAX_REJECTED_BYTES
                    || rejectionsThisMinute
                                    .get(arrival.source().id(), id -> new AtomicInteger())
                                    .incrementAndGet()
                            > ARCHIVED_REJECTIONS_A_MINUTE) {
                return CompletableFuture.completedFuture(
                        new Done(arrival, Receipt.of(arrival, Outcome.REJECTED, stopped.reason()), false));
            }
        }
        return intake.submit(job).thenApply(receipt -> new Done(arrival, receipt, true));
    }

    private static void answer(HttpServerResponse response, Done done) {
        if (response.closed()) {
            return;
        }
        Receipt receipt = done.receipt();
        boolean rejected = receipt.outcome() == Outcome.REJECTED;
        response.putHeader("Tillgate-Outcome", receipt.outcome().code());
        if (done.stored()) {
            response.putHeader("Tillgate-Receipt", receipt.id());
        }
        Optional<Answer> answer = adaptersAnswer(done.arrival(), rejected);
        if (answer.isEmpty()) {
            String code = Rejection.MISSING_SIGNATURE.code().equals(receipt.reason())
                    ? "signature-required"
                    : "signature-error";
            Problems.send(
                    response,
                    new Problem(
                            401,
                            code,
                            "The webhook was rejected: " + receipt.reason()
                                    + ". The source's owner can see why in its archive."));
            return;
        }
        answer.get().headers().forEach(response::putHeader);
        response.setStatusCode(rejected ? 401 : 200)
                .putHeader("Content-Type", answer.get().contentType())
                .end(answer.get().body());
    }

    private static Optional<Answer> adaptersAnswer(Arrival arrival, boolean rejected) {
        Provider provider = arrival.source().provider();
        try {
            return rejected
                    ? provider.refuse(arrival.request(), arrival.account())
                    : Optional.of(provider.acknowledge(arrival.request(), arrival.account()));
        } catch (RuntimeException e) {
            Failures.log("Answering " + provider.name(), e);
            return rejected ? Optional.empty() : Optional.of(Answer.RECEIVED);
        }
    }
}
