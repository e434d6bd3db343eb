package dev.tillgate.lifecycle;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonSetter;
import com.fasterxml.jackson.annotation.Nulls;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Every fact that a payment keeps. Its totals and reviews follow from these, which is why order doesn't matter. It is
 * stored as JSON, so its names are part of the stored format.
 *
 * @param aliases other ids of charges, each with the canonical one
 * @param balance the last that an upstream gateway stated
 * @param concluded whether the PSP has said its last word, so that asking it can stop
 */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
public record Ledger(
        @JsonSetter(nulls = Nulls.AS_EMPTY) List<Charge> charges,
        @JsonSetter(nulls = Nulls.AS_EMPTY) List<Refund> refunds,
        @JsonSetter(nulls = Nulls.AS_EMPTY) List<Dispute> disputes,
        @JsonSetter(nulls = Nulls.AS_EMPTY) List<Reversal> reversals,
        @JsonSetter(nulls = Nulls.AS_EMPTY) List<Objection> objections,
        @JsonSetter(nulls = Nulls.AS_EMPTY) List<Review> reviews,
        @JsonSetter(nulls = Nulls.AS_EMPTY) List<String> failedAttempts,
        @JsonSetter(nulls = Nulls.AS_EMPTY) Map<String, String> aliases,
        @Nullable Subscription subscription,
        Fact.@Nullable Balance balance,
        int reviewsOpened,
        boolean concluded) {

    public static final Ledger EMPTY = new Ledger(
            List.of(), List.of(), List.of(), List.of(), List.of(), List.of(), List.of(), Map.of(), null, null, 0,
            false);

    /** The charge with this id or alias. Null asks for the payment's own: the accepted one, else the first. */
    public @Nullable Charge charge(@Nullable String id) {
        return find(charges, aliases, id);
    }

    /** Only accepted charges count, and only in the payment's own currency. */
    public Totals totals(String currency) {
        long received = 0;
        long refunded = 0;
        long chargedBack = 0;
        for (Charge charge : charges) {
            received += counted(charge, charge.received(), currency);
        }
        for (Refund refund : refunds) {
            Charge charge = Captures.bearer(charges, charge(refund.chargeId()));
            if (charge != null && refund.standing() == Standing.APPLIED && !refund.failed()) {
                refunded += counted(charge, refund.amountOf(charge), currency);
            }
        }
        for (Dispute dispute : disputes) {
            Charge charge = Captures.bearer(charges, charge(dispute.chargeId()));
            if (charge != null && dispute.standing() == Standing.APPLIED && dispute.status() == DisputeStatus.LOST) {
                chargedBack += counted(charge, dispute.amountOf(charge), currency);
            }
        }
        return new Totals(received, refunded, chargedBack);
    }

    /** What has become of one kept fact. */
    public Standing standing(Subject subject) {
        Optional<Standing> found =
                switch (subject.type()) {
                    case CHARGE -> Optional.ofNullable(charge(subject.id())).map(Ledger::standing);
                    case REFUND ->
                        refunds.stream()
                                .filter(it -> it.subject().equals(subject))
                                .map(Refund::standing)
                                .findFirst();
                    case DISPUTE ->
                        disputes.stream()
                                .filter(it -> it.subject().equals(subject))
                                .map(Dispute::standing)
                                .findFirst();
                    case REVERSAL ->
                        reversals.stream()
                                .filter(it -> it.subject().equals(subject))
                                .map(Reversal::standing)
                                .findFirst();
                    case OBJECTION ->
                        objections.stream()
                                .filter(it -> it.subject().equals(subject))
                                .map(Objection::standing)
                                .findFirst();
                };
        return found.orElse(Standing.NOTED);
    }

    public Optional<Review> review(Subject subject) {
        return reviews.stream()
                .filter(review -> review.subject().equals(subject))
                .findFirst();
    }

    static @Nullable Charge find(List<Charge> charges, Map<String, String> aliases, @Nullable String id) {
        String canonical = id == null ? null : aliases.getOrDefault(id, id);
        for (Charge charge : charges) {
            if (canonical == null
                    ? charge.state() == Charge.State.ACCEPTED
                    : charge.id().equals(canonical)) {
                return charge;
            }
        }
        return id == null && !charges.isEmpty() ? charges.get(0) : null;
    }

    private static Standing standing(Charge charge) {
        return switch (charge.state()) {
            case ACCEPTED, REVERSED -> Standing.APPLIED;
            case HELD -> Standing.HELD;
            case RETURNED, DISMISSED -> Standing.DISMISSED;
        };
    }

    private static long counted(Charge charge, Money amount, String currency) {
        return charge.state() == Charge.State.ACCEPTED && amount.currency().equals(currency) ? amount.minor() : 0;
    }
}
