package dev.tillgate.outbound.delivery.result;

import static java.util.Objects.requireNonNull;

import dev.tillgate.egress.Reply;
import dev.tillgate.outbound.delivery.queue.DeliveryClaims;
import dev.tillgate.outbound.delivery.queue.DeliveryQueue;
import dev.tillgate.outbound.delivery.queue.Leases;
import dev.tillgate.outbound.delivery.queue.QueuedDelivery;
import dev.tillgate.outbound.delivery.send.Attempt;
import dev.tillgate.outbound.delivery.send.AttemptResult;
import dev.tillgate.outbound.delivery.send.AttemptResult.Disposition;
import dev.tillgate.outbound.delivery.send.CallbackSender;
import dev.tillgate.platform.StoredHeaders;
import dev.tillgate.platform.Texts;
import dev.tillgate.platform.db.Columns;
import dev.tillgate.platform.db.Tx;
import dev.tillgate.platform.secrets.HeaderMasking;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Applies a batch of results to the queue and the attempt log. Only a result whose lease still stands counts. */
@Singleton
final class ResultWriter {
    private static final int MAX_HEADER_CHARS = 4096;

    private static final Duration SET_ASIDE_FOR = Duration.ofMinutes(10);
    private static final String INSERT_ATTEMPTS = """
            insert into delivery_attempt (delivery_id, number, tenant_id, manual, url, started_at, duration_ms, delivered, status, error, response_headers, response_body)
            select id, number, tenant_id, manual, url, from_millis(started_at), duration_ms, delivered, status, error, headers, body
            from %s a""".formatted(Columns.table("""
            id text, number int, tenant_id text, manual boolean, url text, started_at bigint, duration_ms int,
            delivered boolean, status int, error text, headers text, body bytea"""));

    private final Leases leases;
    private final CallbackSender sender;
    private final DeadLetters deadLetters;
    private final LaneHealthTracker health;
    private final Clock clock;

    private record Logged(AttemptResult result, QueuedDelivery delivery, Attempt attempt) {}

    ResultWriter(Leases leases, CallbackSender sender, DeadLetters deadLetters, LaneHealthTracker health, Clock clock) {
        this.leases = leases;
        this.sender = sender;
        this.deadLetters = deadLetters;
        this.health = health;
        this.clock = clock;
    }

    boolean hasUnwritten() {
        return health.hasUnwritten();
    }

    void write(Tx tx, List<AttemptResult> batch) {
        Instant now = clock.instant();
        Map<Boolean, List<AttemptResult>> goingOn = batch.stream()
                .collect(Collectors.partitioningBy(result -> result.disposition() == Disposition.GOES_ON));
        Supplier<List<String>> ended = dequeue(tx, requireNonNull(goingOn.get(false)));
        Supplier<List<String>> rescheduled = reschedule(tx, requireNonNull(goingOn.get(true)));
        Set<String> ours = new HashSet<>(ended.get());
        ours.addAll(rescheduled.get());
        List<AttemptResult> results = batch.stream()
                .filter(result -> ours.contains(result.delivery().id()))
                .toList();
        logAttempts(tx, results);
        List<QueuedDelivery> revived = deliveries(
                results,
                result -> result.disposition() == Disposition.DELIVERED
                        && result.delivery().oneOff());
        for (QueuedDelivery delivery : revived) {
            tx.defer(
                    "update delivery set dead_at = null, dead_reason = null where tenant_id = ? and id = ?",
                    delivery.tenantId(),
                    delivery.id());
        }
        health.record(tx, results, now);
        deadLetters.markDead(
                tx,
                results.stream()
                        .filter(result -> result.disposition() == Disposition.DEAD)
                        .map(result -> new DeadLetters.Death(
                                result.delivery().tenantId(), result.delivery().id(), result.deadReason()))
                        .toList());
        List<QueuedDelivery> releasing = deliveries(
                results,
                result -> result.disposition() != Disposition.GOES_ON
                        && result.route().policy().ordered()
                        && result.delivery().paymentId() != null);
        if (!releasing.isEmpty()) {
            DeliveryClaims.wakeNext(tx, releasing, now);
        }
        List<QueuedDelivery> unblocking = deliveries(results, AttemptResult::holdsUpItsLane);
        tx.afterCommit(() ->
                unblocking.forEach(delivery -> sender.expect(delivery.lane().asScheduled())));
    }

    /** For a result that can't be written whole. A success still ends its delivery, and anything else waits a while. */
    void setAside(Tx tx, AttemptResult result) {
        QueuedDelivery delivery = result.delivery();
        if (result.disposition() == Disposition.DELIVERED || delivery.oneOff()) {
            dequeue(tx, List.of(result));
        } else {
            DeliveryQueue.reschedule(
                    tx,
                    List.of(new DeliveryQueue.NextTry(
                            delivery.id(),
                            leases.token(delivery.id()),
                            false,
                            clock.instant().plus(SET_ASIDE_FOR),
                            delivery.attempts() + 1,
                            delivery.failures())));
        }
    }

    private Supplier<List<String>> dequeue(Tx tx, List<AttemptResult> results) {
        Map<String, Long> tokens = new HashMap<>();
        results.forEach(result -> tokens.put(
                result.delivery().id(), leases.token(result.delivery().id())));
        return DeliveryQueue.finish(tx, tokens);
    }

    private Supplier<List<String>> reschedule(Tx tx, List<AttemptResult> results) {
        return DeliveryQueue.reschedule(
                tx,
                results.stream()
                        .map(result -> {
                            QueuedDelivery delivery = result.delivery();
                            boolean tried = result.attempt() != null;
                            return new DeliveryQueue.NextTry(
                                    delivery.id(),
                                    leases.token(delivery.id()),
                                    delivery.manual() && !tried,
                                    result.dueAt(),
                                    delivery.attempts() + (tried ? 1 : 0),
                                    result.failures());
                        })
                        .toList());
    }

    private static void logAttempts(Tx tx, List<AttemptResult> results) {
        List<Logged> rows = new ArrayList<>(results.size());
        for (AttemptResult result : results) {
            if (result.attempt() != null) {
                rows.add(new Logged(result, result.delivery(), result.attempt()));
            }
        }
        if (rows.isEmpty()) {
            return;
        }
        tx.defer(
                INSERT_ATTEMPTS,
                new Columns<>(rows)
                        .text(row -> row.delivery().id())
                        .integer(row -> row.delivery().attempts() + 1)
                        .text(row -> row.delivery().tenantId())
                        .flag(row -> row.delivery().isRequested())
                        .text(row -> row.attempt().url())
                        .millis(row -> row.attempt().startedAt())
                        .integer(row -> (int) row.attempt().duration().toMillis())
                        .flag(row -> row.result().disposition() == Disposition.DELIVERED)
                        .integer(row -> row.attempt().status())
                        .text(row -> row.attempt().error())
                        .text(row -> headers(row.attempt().reply()))
                        .bytes(row -> row.attempt().reply() == null
                                ? null
                                : row.attempt().reply().body())
                        .parameters());
    }

    private static @Nullable String headers(@Nullable Reply reply) {
        if (reply == null) {
            return null;
        }
        return Texts.cut(
                StoredHeaders.write(reply.headers().stream()
                        .map(header -> HeaderMasking.isCredential(header.getKey())
                                ? Map.entry(header.getKey(), HeaderMasking.MASK)
                                : header)
                        .toList()),
                MAX_HEADER_CHARS);
    }

    private static List<QueuedDelivery> deliveries(List<AttemptResult> results, Predicate<AttemptResult> test) {
        return results.stream().filter(test).map(AttemptResult::delivery).toList();
    }
}
