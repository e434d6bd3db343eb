package dev.tillgate.delivery;

import static java.util.Objects.requireNonNull;

import dev.tillgate.delivery.Result.Fate;
import dev.tillgate.egress.Reply;
import dev.tillgate.platform.Columns;
import dev.tillgate.platform.HeaderText;
import dev.tillgate.platform.Masking;
import dev.tillgate.platform.Row;
import dev.tillgate.platform.Texts;
import dev.tillgate.platform.Tx;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Instant;
import java.util.ArrayList;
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
final class ResultLog {
    private static final int MAX_HEADER_CHARS = 4096;
    // A limit this small may be kept by counting leases, and then a place is free only after this write.
    private static final int FEW_CALLS = 8;

    private final Leases leases;
    private final Courier courier;
    private final Graveyard graveyard;
    private final Health health;
    private final Clock clock;

    private record Logged(Result result, Claim claim, Attempt attempt) {}

    ResultLog(Leases leases, Courier courier, Graveyard graveyard, Health health, Clock clock) {
        this.leases = leases;
        this.courier = courier;
        this.graveyard = graveyard;
        this.health = health;
        this.clock = clock;
    }

    boolean hasUnwritten() {
        return health.hasUnwritten();
    }

    void write(Tx tx, List<Result> batch) {
        Instant now = clock.instant();
        Map<Boolean, List<Result>> goingOn =
                batch.stream().collect(Collectors.partitioningBy(result -> result.fate() == Fate.GOES_ON));
        Supplier<List<String>> ended = dequeue(tx, requireNonNull(goingOn.get(false)));
        Supplier<List<String>> rescheduled = reschedule(tx, requireNonNull(goingOn.get(true)));
        Set<String> ours = new HashSet<>(ended.get());
        ours.addAll(rescheduled.get());
        List<Result> results = batch.stream()
                .filter(result -> ours.contains(result.claim().id()))
                .toList();
        logAttempts(tx, results);
        List<Claim> revived = claims(
                results,
                result -> result.fate() == Fate.DELIVERED && result.claim().oneOff());
        for (Claim claim : revived) {
            tx.execute(
                    "update delivery set dead_at = null, dead_reason = null where tenant_id = ? and id = ?",
                    claim.tenantId(),
                    claim.id());
        }
        health.record(tx, results, now);
        graveyard.bury(
                tx,
                results.stream()
                        .filter(result -> result.fate() == Fate.DEAD)
                        .map(result -> new Graveyard.Death(
                                result.claim().tenantId(), result.claim().id(), result.deadReason()))
                        .toList());
        List<Claim> releasing = claims(
                results,
                result -> result.fate() != Fate.GOES_ON
                        && result.route().policy().ordered()
                        && result.claim().paymentId() != null);
        if (!releasing.isEmpty()) {
            DeliveryQueue.release(tx, releasing, now);
        }
        List<Claim> unblocking = claims(
                results,
                result -> result.route().policy().ordered()
                        || result.claim().probe()
                        || result.route().policy().maxInFlight() < FEW_CALLS);
        tx.afterCommit(() -> unblocking.forEach(claim -> courier.expect(claim.lane(), claim.tenantId())));
    }

    private Supplier<List<String>> dequeue(Tx tx, List<Result> results) {
        if (results.isEmpty()) {
            return List::of;
        }
        return tx.later(
                """
                delete from delivery_queue q where id = any (array(
                    select held.id from unnest(?::text[], ?::bigint[]) r(id, lease)
                    cross join lateral (select id from delivery_queue where id = r.id and lease = r.lease for update) held))
                returning id""",
                Row::text,
                new Columns<>(results)
                        .text(result -> result.claim().id())
                        .whole(result -> leases.token(result.claim().id()))
                        .parameters());
    }

    private Supplier<List<String>> reschedule(Tx tx, List<Result> results) {
        if (results.isEmpty()) {
            return List::of;
        }
        // Only a step along the schedule restarts the 72 hours: a probe or a manual attempt does not.
        return tx.later(
                """
                update delivery_queue q
                set lease = null, lane = r.lane, due_at = from_millis(r.due_at), attempts = r.attempts, failures = r.failures,
                    give_up_at = case when r.failures > q.failures then from_millis(r.give_up_at) else q.give_up_at end
                from unnest(?::text[], ?::bigint[], ?::text[], ?::bigint[], ?::int[], ?::int[], ?::bigint[])
                    r(id, lease, lane, due_at, attempts, failures, give_up_at)
                where q.id = r.id and q.lease = r.lease and q.id = any (?::text[])
                returning q.id""",
                Row::text,
                new Columns<>(results)
                        .text(result -> result.claim().id())
                        .whole(result -> leases.token(result.claim().id()))
                        .text(result -> result.attempt() == null
                                ? result.claim().queueLane()
                                : result.claim().lane())
                        .millis(Result::dueAt)
                        .integer(result -> result.claim().attempts() + (result.attempt() == null ? 0 : 1))
                        .integer(Result::failures)
                        .millis(result -> result.dueAt().plus(Outbox.PATIENCE))
                        .text(result -> result.claim().id())
                        .parameters());
    }

    private static void logAttempts(Tx tx, List<Result> results) {
        List<Logged> rows = new ArrayList<>(results.size());
        for (Result result : results) {
            if (result.attempt() != null) {
                rows.add(new Logged(result, result.claim(), result.attempt()));
            }
        }
        if (rows.isEmpty()) {
            return;
        }
        tx.execute(
                """
                insert into delivery_attempt (delivery_id, number, tenant_id, manual, url, started_at, duration_ms, delivered, status, error, response_headers, response_body)
                select id, number, tenant_id, manual, url, from_millis(started_at), duration_ms, delivered, status, error, headers, body
                from unnest(?::text[], ?::int[], ?::text[], ?::boolean[], ?::text[], ?::bigint[], ?::int[], ?::boolean[], ?::int[], ?::text[], ?::text[], ?::bytea[])
                    a(id, number, tenant_id, manual, url, started_at, duration_ms, delivered, status, error, headers, body)""",
                new Columns<>(rows)
                        .text(row -> row.claim().id())
                        .integer(row -> row.claim().attempts() + 1)
                        .text(row -> row.claim().tenantId())
                        .flag(row -> row.claim().manual())
                        .text(row -> row.attempt().url())
                        .millis(row -> row.attempt().startedAt())
                        .integer(row -> (int) row.attempt().duration().toMillis())
                        .flag(row -> row.result().fate() == Fate.DELIVERED)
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
                HeaderText.write(reply.headers().stream()
                        .map(header -> Masking.isCredential(header.getKey())
                                ? Map.entry(header.getKey(), Masking.MASK)
                                : header)
                        .toList()),
                MAX_HEADER_CHARS);
    }

    private static List<Claim> claims(List<Result> results, Predicate<Result> test) {
        return results.stream().filter(test).map(Result::claim).toList();
    }
}
