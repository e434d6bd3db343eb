package dev.tillgate.delivery;

import dev.tillgate.endpoint.Route;
import dev.tillgate.platform.Tx;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The limits of one lane that all replicas must agree on: one probe at a time, a rate, or fewer calls than there are
 * replicas. The lane's row stays locked from {@link #open} until the claim commits.
 */
record Gate(Lanes.Want want, int count, boolean probing, Instant firstSlot) {
    // Slots are handed out this far ahead, which is more than the time between two polls.
    private static final Duration HORIZON = Duration.ofMillis(400);
    private static final Duration PROBE_MARGIN = Duration.ofSeconds(2);

    static Gate open(Tx tx, Lanes.Want want, Instant now) {
        Route route = want.route();
        if (Claim.isExpress(want.queueLane()) || (!route.circuitOpen() && !Lane.isMetered(route, want.replicas()))) {
            return new Gate(want, want.count(), false, now);
        }
        tx.execute(
                "insert into lane (id, tenant_id) values (?, ?) on conflict do nothing",
                route.lane(),
                route.tenantId());
        Gate gate = tx.first(
                        "select probe_at, next_slot_at from lane where id = ? for update skip locked",
                        row -> of(want, row.optionalTime(), row.optionalTime(), now),
                        route.lane())
                .orElse(new Gate(want, 0, false, now));
        if (gate.count == 0 || route.policy().maxInFlight() >= want.replicas()) {
            return gate;
        }
        long out = tx.count(
                "select count(*) from delivery_queue where lane = ? and due_at > ? and due_at < ? and lease is not null",
                route.lane(),
                now,
                now.plus(Leases.LENGTH.multipliedBy(2)));
        return new Gate(
                want,
                (int) Math.max(0, Math.min(gate.count, route.policy().maxInFlight() - out)),
                gate.probing,
                gate.firstSlot);
    }

    /** Books what was claimed against the lane, and gives each claim its turn. */
    List<Claim> pass(Tx tx, List<Claim> claims, Instant now) {
        Route route = want.route();
        if (claims.isEmpty()
                || Claim.isExpress(want.queueLane())
                || (!probing && route.policy().rateLimit() == null)) {
            return claims;
        }
        Duration gap = gap(route);
        Instant nextProbe = probing
                ? now.plusSeconds(route.policy().retry().timeoutSeconds()).plus(PROBE_MARGIN)
                : null;
        tx.execute(
                "update lane set probe_at = ?, next_slot_at = ? where id = ?",
                nextProbe,
                firstSlot.plus(gap.multipliedBy(claims.size())),
                route.lane());
        return IntStream.range(0, claims.size())
                .mapToObj(i -> claims.get(i).gated(probing, Duration.between(now, firstSlot.plus(gap.multipliedBy(i)))))
                .toList();
    }

    private static Gate of(Lanes.Want want, @Nullable Instant probeAt, @Nullable Instant nextSlot, Instant now) {
        boolean limited = want.route().policy().rateLimit() != null;
        Instant first = limited && nextSlot != null && nextSlot.isAfter(now) ? nextSlot : now;
        long count = probeAt == null ? want.count() : probeAt.isAfter(now) ? 0 : 1;
        if (limited) {
            Duration left = Duration.between(first, now.plus(HORIZON));
            count = left.isNegative() ? 0 : Math.min(count, 1 + left.dividedBy(gap(want.route())));
        }
        return new Gate(want, (int) count, probeAt != null, first);
    }

    private static Duration gap(Route route) {
        Integer rate = route.policy().rateLimit();
        return rate == null ? Duration.ZERO : Duration.ofSeconds(1).dividedBy(rate);
    }
}
