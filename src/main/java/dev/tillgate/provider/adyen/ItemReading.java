package dev.tillgate.provider.adyen;

import static java.util.Objects.requireNonNullElse;

import dev.tillgate.lifecycle.Amount;
import dev.tillgate.lifecycle.DisputeStatus;
import dev.tillgate.lifecycle.Fact;
import dev.tillgate.lifecycle.Money;
import dev.tillgate.provider.Account;
import dev.tillgate.provider.Notice;
import dev.tillgate.provider.Payload;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What one item says. A charge is named by its authorisation, which is all that refunds and disputes point to. */
record ItemReading(Item item, Account account, Instant receivedAt) {
    private static final Map<String, DisputeStatus> DISPUTES = Map.ofEntries(
            Map.entry("NOTIFICATION_OF_FRAUD", DisputeStatus.WARNING),
            Map.entry("REQUEST_FOR_INFORMATION", DisputeStatus.WARNING),
            Map.entry("NOTIFICATION_OF_CHARGEBACK", DisputeStatus.OPENED),
            Map.entry("CHARGEBACK", DisputeStatus.OPENED),
            Map.entry("PREARBITRATION_OPEN", DisputeStatus.OPENED),
            Map.entry("PREARBITRATION_LOST", DisputeStatus.OPENED),
            Map.entry("SCHEME_ARBITRATION", DisputeStatus.OPENED),
            Map.entry("CHARGEBACK_REVERSED", DisputeStatus.WON),
            Map.entry("PREARBITRATION_WON", DisputeStatus.WON),
            Map.entry("SCHEME_ARBITRATION_WON", DisputeStatus.WON),
            Map.entry("ISSUER_RESPONSE_TIMEFRAME_EXPIRED", DisputeStatus.WON),
            Map.entry("SECOND_CHARGEBACK", DisputeStatus.LOST),
            Map.entry("SCHEME_ARBITRATION_LOST", DisputeStatus.LOST),
            Map.entry("DISPUTE_DEFENSE_PERIOD_ENDED", DisputeStatus.LOST));

    static boolean capturesManually(Account account) {
        return account.setting("capture").orElse("automatic").equals("manual");
    }

    Optional<Notice> notice() {
        if (Payouts.CODES.contains(item.code())) {
            return Payouts.notice(item);
        }
        String original = fields().optionalText("/originalReference");
        DisputeStatus dispute = DISPUTES.get(item.code());
        if (dispute != null) {
            return Optional.of(dispute(dispute, original));
        }
        List<Fact> facts =
                switch (item.code()) {
                    case "AUTHORISATION" ->
                        item.succeeded() ? authorised() : List.of(new Fact.AttemptFailed(id(), reason()));
                    case "OFFER_CLOSED" -> List.of(new Fact.AttemptFailed(id(), "abandoned"));
                    case "ORDER_CLOSED" -> item.succeeded() ? wholeOrder() : List.of(new Fact.Canceled(reason()));
                    case "EXPIRE" -> item.succeeded() ? List.of(Fact.Canceled.EXPIRED) : List.of();
                    default -> List.of();
                };
        if (!facts.isEmpty()) {
            return Optional.of(
                    Notice.about(original, id(), vouchedFor("checkoutSessionId"), vouchedFor("paymentLinkId"))
                            .referenced(fields().optionalText("/merchantReference"))
                            .stating(facts));
        }
        // A modification's merchantReference may be that request's own. The test button's have no original.
        return Optional.ofNullable(original)
                .map(payment -> Notice.about(payment).stating(modification(payment)))
                .filter(notice -> !notice.facts().isEmpty());
    }

    private List<Fact> authorised() {
        Money amount = amount();
        if (amount.minor() == 0) {
            return List.of(); // A card check.
        }
        return List.of(
                capturesManually(account) ? new Fact.Authorized(Amount.of(amount)) : new Fact.Succeeded(id(), amount));
    }

    /** An order paid in parts is one charge. The parts' ids only ever merge charges of the payment that was found. */
    private List<Fact> wholeOrder() {
        List<Fact> facts = new ArrayList<>();
        for (int part = 1; fields().has("/additionalData/order-" + part + "-pspReference"); part++) {
            facts.add(new Fact.SameCharge(id(), fields().text("/additionalData/order-" + part + "-pspReference")));
        }
        facts.addAll(authorised());
        return facts;
    }

    private List<Fact> modification(String payment) {
        Fact canceled = new Fact.Canceled("voided");
        Fact undone = new Fact.Reversed(payment, "voided");
        if (!item.succeeded()) {
            return switch (item.code()) {
                case "CAPTURE" -> List.of(new Fact.AttemptFailed(id(), reason()));
                case "REFUND" -> List.of(new Fact.RefundFailed(id(), payment, statedAmount(), reason()));
                default -> List.of();
            };
        }
        // "Success" on the failures means that the notification is true.
        return switch (item.code()) {
            case "CAPTURE" -> List.of(new Fact.Captured(payment, id(), amount()));
            case "CAPTURE_FAILED" -> List.of(new Fact.CaptureFailed(payment, id(), reason()));
            // With automatic capture the authorisation was reported as paid, so releasing it undoes that.
            case "CANCELLATION", "TECHNICAL_CANCEL" ->
                capturesManually(account) ? List.of(canceled) : List.of(canceled, undone);
            case "CANCEL_OR_REFUND" ->
                switch (fields().textOr("/additionalData/modification.action", "")) {
                    case "cancel" -> List.of(canceled, undone);
                    case "refund" -> List.of(new Fact.Refunded(id(), payment, statedAmount(), null));
                    default -> List.of(canceled, new Fact.Refunded(id(), payment, statedAmount(), null));
                };
            case "REFUND" -> List.of(new Fact.Refunded(id(), payment, amount(), null));
            case "REFUND_FAILED", "REFUNDED_REVERSED" ->
                List.of(new Fact.RefundFailed(id(), payment, statedAmount(), reason()));
            default -> List.of();
        };
    }

    /** Without an original, the item's own reference is the dispute's, learned earlier, or else the payment's. */
    private Notice dispute(DisputeStatus status, @Nullable String original) {
        return Notice.about(original, id())
                .stating(new Fact.Disputed(
                        id(),
                        original,
                        status,
                        statedAmount(),
                        reason(),
                        fields().optionalTime("/additionalData/defensePeriodEndsAt"),
                        requireNonNullElse(fields().optionalTime("/eventDate"), receivedAt)));
    }

    /** Unsigned, so without Basic authentication a captured item could be pointed at someone else's checkout. */
    private @Nullable String vouchedFor(String key) {
        return account.credential("username").isPresent() ? fields().optionalText("/additionalData/" + key) : null;
    }

    private Money amount() {
        return Item.UNITS.money(fields(), "/amount/value", "/amount/currency");
    }

    private @Nullable Money statedAmount() {
        return fields().wholeOr("/amount/value", 0) == 0 ? null : amount();
    }

    private String id() {
        return fields().text("/pspReference");
    }

    private @Nullable String reason() {
        return fields().optionalText("/reason");
    }

    private Payload fields() {
        return item.fields();
    }
}
