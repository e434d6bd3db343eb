package dev.tillgate.lifecycle;

import org.jspecify.annotations.Nullable;

/**
 * Money given back from a charge. A null amount is the whole charge.
 *
 * @param unnamed whether it is only the rise of a running total, which the PSP may yet name
 */
public record Refund(
        String id,
        @Nullable String chargeId,
        @Nullable Money amount,
        boolean failed,
        @Nullable String reason,
        Standing standing,
        boolean unnamed) {
    Refund(
            String id,
            @Nullable String chargeId,
            @Nullable Money amount,
            boolean failed,
            @Nullable String reason,
            Standing standing) {
        this(id, chargeId, amount, failed, reason, standing, false);
    }

    public Money amountOf(Charge charge) {
        return amount == null ? charge.received() : amount;
    }

    Refund in(Standing next) {
        return new Refund(id, chargeId, amount, failed, reason, next, unnamed);
    }

    Refund of(@Nullable Money other) {
        return new Refund(id, chargeId, other, failed, reason, standing, unnamed);
    }

    Subject subject() {
        return new Subject(Subject.Type.REFUND, id);
    }
}
