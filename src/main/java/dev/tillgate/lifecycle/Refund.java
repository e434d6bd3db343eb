package dev.tillgate.lifecycle;

import org.jspecify.annotations.Nullable;

/** Money given back from a charge. A null amount is the whole charge. */
public record Refund(
        String id,
        @Nullable String chargeId,
        @Nullable Money amount,
        boolean failed,
        @Nullable String reason,
        Standing standing) {
    public Money amountOf(Charge charge) {
        return amount == null ? charge.received() : amount;
    }

    Refund in(Standing next) {
        return new Refund(id, chargeId, amount, failed, reason, next);
    }

    Refund of(@Nullable Money other) {
        return new Refund(id, chargeId, other, failed, reason, standing);
    }

    Subject subject() {
        return new Subject(Subject.Type.REFUND, id);
    }
}
