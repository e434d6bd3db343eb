package dev.tillgate.inbound;

import dev.tillgate.payment.Key;
import dev.tillgate.payment.Registered;
import dev.tillgate.platform.Columns;
import dev.tillgate.platform.Row;
import dev.tillgate.platform.Tx;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Keeps track of archived requests that are to be processed again: when a key of theirs appears, or at a time. */
@Singleton
final class Parking {
    private static final Duration SOONEST_RETRY = Duration.ofSeconds(1);
    private static final Duration LATEST_RETRY = Duration.ofHours(1);
    private static final Duration RETRIED_FOR = Duration.ofDays(7);

    private final Clock clock;
    private volatile Runnable nudge = () -> {};

    /** A request waits here for a key, or under the empty key until it is due. */
    record Spot(Key key, String inboundId, @Nullable Instant dueAt) {}

    Parking(Clock clock) {
        this.clock = clock;
    }

    void whenDue(Runnable action) {
        nudge = action;
    }

    /** Each wait is as long as the request is old, so waits double. */
    static Optional<Spot> retry(Arrival arrival, Instant now) {
        Duration age = Duration.between(arrival.request().receivedAt(), now);
        Duration wait = Collections.min(List.of(LATEST_RETRY, Collections.max(List.of(SOONEST_RETRY, age))));
        return age.compareTo(RETRIED_FOR) > 0
                ? Optional.empty()
                : Optional.of(new Spot(new Key(arrival.source().id(), ""), arrival.id(), now.plus(wait)));
    }

    /** Removes these requests, and tells which of them were still here. */
    static Supplier<Set<String>> take(Tx tx, List<String> inboundIds) {
        if (inboundIds.isEmpty()) {
            return Set::of;
        }
        Supplier<List<String>> removed = tx.later(
                "delete from parked_request where inbound_id = any (?::text[]) returning inbound_id",
                Row::text,
                inboundIds);
        return () -> Set.copyOf(removed.get());
    }

    void park(Tx tx, List<Spot> spots) {
        if (!spots.isEmpty()) {
            tx.execute(
                    """
                    insert into parked_request (key, source_id, inbound_id, due_at)
                    select key, source_id, inbound_id, from_millis(due_at) from unnest(?::text[], ?::text[], ?::text[], ?::bigint[]) p(key, source_id, inbound_id, due_at)
                    on conflict (key, source_id, inbound_id) do update set due_at = excluded.due_at""",
                    new Columns<>(new LinkedHashSet<>(spots))
                            .text(spot -> spot.key().text())
                            .text(spot -> spot.key().sourceId())
                            .text(Spot::inboundId)
                            .millis(Spot::dueAt)
                            .parameters());
            if (spots.stream().anyMatch(spot -> spot.dueAt() != null)) {
                tx.afterCommit(nudge);
            }
        }
    }

    /** Makes due whatever waits for these keys, whose locks the transaction holds. */
    void wake(Tx tx, Collection<Key> keys, Instant now) {
        if (keys.isEmpty()) {
            return;
        }
        Supplier<List<String>> woken = tx.later(
                """
                update parked_request set due_at = ?
                where ctid = any (array(
                    select p.ctid from unnest(?::text[], ?::text[]) k(key, source_id)
                    cross join lateral (select ctid from parked_request where key = k.key and source_id = k.source_id offset 0) p))
                returning inbound_id""",
                Row::text,
                new Columns<>(keys)
                        .value(now)
                        .text(Key::text)
                        .text(Key::sourceId)
                        .parameters());
        tx.afterCommit(() -> {
            if (!woken.get().isEmpty()) {
                nudge.run();
            }
        });
    }

    void onRegistered(@Observes Registered registered) {
        wake(registered.tx(), registered.keys(), clock.instant());
    }
}
