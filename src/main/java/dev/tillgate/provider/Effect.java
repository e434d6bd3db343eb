package dev.tillgate.provider;

import dev.tillgate.lifecycle.Amount;
import dev.tillgate.lifecycle.Fact;
import dev.tillgate.lifecycle.Money;
import dev.tillgate.platform.Coded;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What one of a PSP's statuses means for a payment. The codes are what users write in a status table. */
public enum Effect implements Coded {
    PROCESSING,
    AUTHORIZED,
    SUCCEEDED,
    ATTEMPT_FAILED,
    FAILED,
    CANCELED,
    EXPIRED,
    REVERSED,
    IGNORED;

    /** The amount is read only where it matters, so that a failure without one is still understood. */
    public List<Fact> facts(String chargeId, Supplier<Money> amount, @Nullable String reason) {
        return switch (this) {
            case PROCESSING -> List.of(new Fact.Processing());
            case AUTHORIZED -> List.of(new Fact.Authorized(Amount.of(amount.get())));
            case SUCCEEDED -> List.of(new Fact.Succeeded(chargeId, amount.get()));
            case ATTEMPT_FAILED -> List.of(new Fact.AttemptFailed(chargeId + ":" + reason, reason));
            case FAILED -> List.of(new Fact.Failed(reason));
            case CANCELED -> List.of(new Fact.Canceled(reason));
            case EXPIRED -> List.of(Fact.Canceled.EXPIRED);
            case REVERSED -> List.of(new Fact.Reversed(chargeId, reason));
            case IGNORED -> List.of();
        };
    }
}
