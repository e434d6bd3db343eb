package dev.tillgate.lifecycle;

import static java.util.Objects.requireNonNullElse;

import org.jspecify.annotations.Nullable;

/** The PSP's undoing of a charge. A doubtful one may be a late copy of an earlier failure, so it needs a person. */
public record Reversal(@Nullable String chargeId, @Nullable String reason, boolean doubtful, Standing standing) {
    Reversal in(Standing next) {
        return new Reversal(chargeId, reason, doubtful, next);
    }

    Subject subject() {
        return new Subject(Subject.Type.REVERSAL, requireNonNullElse(chargeId, ""));
    }
}
