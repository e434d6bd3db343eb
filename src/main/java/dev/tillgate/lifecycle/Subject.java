package dev.tillgate.lifecycle;

import dev.tillgate.platform.Coded;

/** Names one of the things that a payment keeps, so that a review or an archived request can point at it. */
public record Subject(Type type, String id) {
    /** The lists of a {@link Ledger}. */
    public enum Type implements Coded {
        CHARGE,
        REFUND,
        DISPUTE,
        REVERSAL,
        OBJECTION
    }
}
