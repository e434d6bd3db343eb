package dev.tillgate.provider;

import dev.tillgate.lifecycle.Kind;
import dev.tillgate.lifecycle.Money;
import dev.tillgate.platform.Coded;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * An event to act out for one payment. The same payment gets the same charge id in every scene, so they can follow one
 * another.
 *
 * @param eventId fresh for each rehearsal: lower-case letters and digits, also good for a refund's id
 */
public record Rehearsal(
        Scene scene,
        Kind kind,
        String providerRef,
        @Nullable String reference,
        Money amount,
        String eventId,
        Instant at) {

    /** What happens. A refund or dispute is of the whole amount. */
    public enum Scene implements Coded {
        PROCESSING,
        AUTHORIZED,
        SUCCEEDED,
        /** The PSP's way of saying no: final, or a decline that the buyer can retry. */
        FAILED,
        CANCELED,
        REFUNDED,
        DISPUTED
    }
}
