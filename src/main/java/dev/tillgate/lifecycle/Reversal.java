package dev.tillgate.lifecycle;

import static java.util.Objects.requireNonNullElse;

import org.jspecify.annotations.Nullable;

/**
 * The PSP's undoing of a charge. A doubtful one may be a late copy of an earlier failure, so it needs a person.
 *
 * @param amount the most that the PSP said it took back; null for the whole charge
 */
public record Reversal(
        @Nullable String chargeId,
        @Nullable String reason,
        boolean doubtful,
        @Nullable Money amount,
        Standing standing) {
    Reversal in(Standing next) {
        return new Reversal(chargeId, reason, doubtful, amount, next);
    }

    Reversal whole() {
        return new Reversal(chargeId, reason, doubtful, null, standing);
    }

    Subject subject() {
        return new Subject(Subject.Type.REVERSAL, requireNonNullElse(chargeId, ""));
    }
}
