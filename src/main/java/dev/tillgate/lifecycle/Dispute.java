package dev.tillgate.lifecycle;

import static java.util.Objects.requireNonNullElse;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * A buyer's challenge of a charge, at the furthest step reported.
 *
 * @param amount what that step stated
 * @param claimed the most that any step stated, for steps that state nothing
 */
public record Dispute(
        String id,
        @Nullable String chargeId,
        DisputeStatus status,
        @Nullable Money amount,
        @Nullable Money claimed,
        @Nullable String reason,
        @Nullable Instant deadline,
        Instant at,
        Standing standing) {

    public @Nullable Money stated() {
        return amount == null ? claimed : amount;
    }

    public Money amountOf(Charge charge) {
        return requireNonNullElse(stated(), charge.received());
    }

    Dispute in(Standing next) {
        return new Dispute(id, chargeId, status, amount, claimed, reason, deadline, at, next);
    }

    Subject subject() {
        return new Subject(Subject.Type.DISPUTE, id);
    }
}
