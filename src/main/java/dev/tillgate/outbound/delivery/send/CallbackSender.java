package dev.tillgate.outbound.delivery.send;

import dev.tillgate.egress.EgressClient;
import dev.tillgate.egress.HttpCall;
import dev.tillgate.egress.Reply;
import dev.tillgate.outbound.delivery.queue.LaneKey;
import dev.tillgate.outbound.delivery.queue.Leases;
import dev.tillgate.outbound.delivery.queue.QueuedDelivery;
import dev.tillgate.outbound.endpoint.Route;
import dev.tillgate.platform.Waits;
import dev.tillgate.platform.limits.FairExecutor;
import dev.tillgate.platform.limits.Limits;
import dev.tillgate.platform.limits.Resource;
import dev.tillgate.platform.monitor.FailureLog;
import dev.tillgate.platform.monitor.Traces;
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
import java.util.function.Supplier;

/** Sends leased deliveries as their lanes allow, and leaves the results to be recorded. It never touches the database. */
@Singleton
public final class CallbackSender {
    // Signing more than this for each of many endpoints would hold up every tenant's requests on the event loop.
    private static final int MAX_BYTES_SIGNED_ON_LOOP = 64 << 10;

    private final LaneScheduler lanes;
    private final Leases leases;
    private final EgressClient egress;
    private final Vertx vertx;
    private final Clock clock;
    private final DeliveryMetrics metrics;
    private final BlockingQueue<AttemptResult> results = new LinkedBlockingQueue<>();
    private final FairExecutor signer;
    private volatile Runnable claimMore = () -> {};

    CallbackSender(
            LaneScheduler lanes,
            Leases leases,
            EgressClient egress,
            Vertx vertx,
            Clock clock,
            DeliveryMetrics metrics,
            Limits limits) {
        this.lanes = lanes;
        this.leases = leases;
        this.egress = egress;
        this.vertx = vertx;
        this.clock = clock;
        this.metrics = metrics;
        this.signer = limits.executor(Resource.SIGN_THREADS, Duration.ofMinutes(1));
    }

    public BlockingQueue<AttemptResult> results() {
        return results;
    }

    public void whenClaimNeeded(Runnable action) {
        claimMore = action;
    }

    /** Takes reserved deliveries whose lease has been committed. */
    public void accept(List<LeasedDelivery> deliveries, Leases.Lease lease) {
        List<LeasedDelivery> fresh = new ArrayList<>(deliveries.size());
        for (LeasedDelivery delivery : deliveries) {
            if (leases.hold(delivery.queued(), lease)) {
                fresh.add(delivery);
            } else {
                lanes.unreserve(delivery.queued());
            }
        }
        start(lanes.admit(fresh));
    }

    /** Says that a lane has something due in the queue, so that it need not wait for the next poll. */
    public void expect(LaneKey lane) {
        lanes.markBacklog(lane);
        claimIfNeeded(lane);
    }

    public void start(List<LaneScheduler.Ready> ready) {
        if (!ready.isEmpty()) {
            egress.onLoop(() -> drain(new ArrayDeque<>(ready)));
        }
    }

    private void drain(Deque<LaneScheduler.Ready> ready) {
        while (!ready.isEmpty()) {
            LaneScheduler.Ready next = ready.remove();
            LeasedDelivery delivery = next.delivery();
            Instant now = clock.instant();
            if (!next.send() || !leases.isUsable(delivery.queued().id(), now)) {
                results.add(AttemptResult.untried(delivery, next.route(), now));
                ready.addAll(lanes.finish(delivery.queued(), false));
            } else if (delivery.delay().toMillis() > 0) {
                vertx.setTimer(delivery.delay().toMillis(), id -> send(delivery, next.route()));
            } else {
                send(delivery, next.route());
            }
        }
    }

    private void send(LeasedDelivery delivery, Route route) {
        QueuedDelivery queued = delivery.queued();
        Instant startedAt = clock.instant();
        long start = System.nanoTime();
        Span span = metrics.begin(queued);
        CompletableFuture<Reply> exchange =
                signAndSend(delivery, () -> CallbackRequests.prepare(delivery, route, startedAt, Traces.header(span)));
        var unused = exchange.whenComplete((reply, failure) -> {
            try {
                Attempt attempt = new Attempt(
                        CallbackRequests.url(queued, route),
                        startedAt,
                        Duration.ofNanos(System.nanoTime() - start),
                        reply,
                        failure == null ? null : Waits.cause(failure).getMessage());
                AttemptResult result = AttemptResult.of(
                        delivery, route, attempt, ThreadLocalRandom.current().nextDouble());
                results.add(result);
                metrics.count(result, attempt, span);
            } catch (RuntimeException e) {
                // Its lease runs out, and it is claimed again.
                FailureLog.log("Judging a callback's answer", e);
                leases.drop(queued.id());
            }
            start(lanes.finish(queued, reply != null));
            claimIfNeeded(queued.lane());
        });
    }

    private CompletableFuture<Reply> signAndSend(LeasedDelivery delivery, Supplier<HttpCall> sign) {
        if (delivery.body().length > MAX_BYTES_SIGNED_ON_LOOP) {
            return signer.submit(delivery.queued().lane().party(), sign)
                    .exceptionallyCompose(CallbackSender::unprepared)
                    .thenCompose(egress::send);
        }
        try {
            return egress.send(sign.get());
        } catch (RuntimeException e) {
            return unprepared(e);
        }
    }

    private static <T> CompletableFuture<T> unprepared(Throwable cause) {
        FailureLog.log("Preparing a callback", cause);
        // Not yet complete, so that a lane of such deliveries doesn't recurse.
        return CompletableFuture.supplyAsync(() -> {
            throw new IllegalStateException("request: it could not be addressed or signed");
        });
    }

    private void claimIfNeeded(LaneKey lane) {
        if (lanes.needsClaim(lane)) {
            claimMore.run();
        }
    }
}
