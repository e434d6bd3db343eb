package dev.tillgate.lifecycle;

import org.jspecify.annotations.Nullable;

/** All that the lifecycle knows of a payment. {@code amount} is the registered one and never changes. */
public record PaymentState(
        Kind kind, Money amount, Status status, @Nullable String reason, Ledger ledger) {
    public static PaymentState initiated(Kind kind, Money amount) {
        return new PaymentState(kind, amount, Status.INITIATED, null, Ledger.EMPTY);
    }

    public Totals totals() {
        return ledger.totals(amount.currency());
    }
}
