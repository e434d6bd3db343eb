package dev.tillgate.lifecycle;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * One thing that a PSP says about a payment. Facts may come in any order and any number of times.
 *
 * <p>A {@code chargeId} is the provider's one canonical id for a movement of money, the same in every event that reports
 * it. Where it may be null, null means the payment's own charge.
 */
public sealed interface Fact {
    /** The money is on its way. */
    record Processing() implements Fact {}

    /** The money is reserved and not yet captured. Another amount than the registered one is held for review. */
    record Authorized(@Nullable Amount amount) implements Fact {}

    /** A charge. A null amount, from a PSP that states none, stands for the registered one. */
    record Succeeded(String chargeId, @Nullable Amount amount) implements Fact {
        public Succeeded(String chargeId, Money received, Money... alsoMatching) {
            this(chargeId, Amount.of(received, alsoMatching));
        }
    }

    /** A charge of {@code original} that the PSP itself declares settled at {@code adjusted}. It states the success too. */
    record Adjusted(String chargeId, Money original, Money adjusted) implements Fact {}

    /** Two ids name one charge, for a PSP whose events can't all give the canonical one. */
    record SameCharge(String chargeId, String alias) implements Fact {}

    /** A decline that the buyer can retry. Each {@code attemptId} is announced once. */
    record AttemptFailed(String attemptId, @Nullable String reason) implements Fact {}

    /** The PSP's final no. */
    record Failed(@Nullable String reason) implements Fact {}

    /** Abandoned, voided, or expired (with the reason {@code expired}). */
    record Canceled(@Nullable String reason) implements Fact {
        public static final Canceled EXPIRED = new Canceled("expired");
    }

    /** The PSP undid that very success. An amount that, with the charge's refunds, doesn't cover it is held. Null is the whole. */
    record Reversed(
            @Nullable String chargeId,
            @Nullable String reason,
            @Nullable Money amount) implements Fact {
        public Reversed(@Nullable String chargeId, @Nullable String reason) {
            this(chargeId, reason, null);
        }
    }

    /** A capture of the authorization {@code chargeId}. One with another {@code captureId} is another charge. */
    record Captured(String chargeId, String captureId, Money amount) implements Fact {}

    /** The PSP undid that capture. */
    record CaptureFailed(
            String chargeId, String captureId, @Nullable String reason) implements Fact {}

    /** What a charge stands at as of the sender's event number {@code sequence}. Null says that it is reversed. */
    record Balance(String chargeId, long sequence, @Nullable Money received) implements Fact {}

    /** A failure on an unpaid payment. Beside that charge's success, in either order, it is a contradiction, and accepting it reverses. */
    record FailedOrReversed(String chargeId, @Nullable String reason) implements Fact {}

    /** One refund that went through. A null amount is the whole charge. */
    record Refunded(
            String refundId,
            @Nullable String chargeId,
            @Nullable Money amount,
            @Nullable String reason) implements Fact {}

    /** That refund failed, whatever else is or will be said about it. */
    record RefundFailed(
            String refundId,
            @Nullable String chargeId,
            @Nullable Money amount,
            @Nullable String reason) implements Fact {}

    /** A running total of a charge's refunds. Only a rise beyond the known ones counts, as one refund, until it is named. */
    record RefundedSoFar(String chargeId, Money total) implements Fact {}

    /** A step of a dispute. {@code at} is the PSP's clock, which orders verdicts. A null amount is the whole charge. */
    record Disputed(
            String disputeId,
            @Nullable String chargeId,
            DisputeStatus status,
            @Nullable Money amount,
            @Nullable String reason,
            @Nullable Instant deadline,
            Instant at)
            implements Fact {}

    /** A subscription's state at {@code at}, by the PSP's clock. It belongs on the subscription's first payment. */
    record SubscriptionChanged(
            String subscriptionId,
            SubscriptionStatus status,
            @Nullable String reason,
            Instant at) implements Fact {}
}
