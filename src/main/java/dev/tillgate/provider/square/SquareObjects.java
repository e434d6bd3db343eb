package dev.tillgate.provider.square;

import dev.tillgate.lifecycle.Amount;
import dev.tillgate.lifecycle.DisputeStatus;
import dev.tillgate.lifecycle.Fact;
import dev.tillgate.lifecycle.Kind;
import dev.tillgate.lifecycle.Money;
import dev.tillgate.lifecycle.SubscriptionStatus;
import dev.tillgate.provider.Notice;
import dev.tillgate.provider.Payload;
import dev.tillgate.provider.Units;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * Reads Square's objects. A subscription's payment names only its order, and its invoice names no payment. So the
 * invoice teaches the first payment a made-up ref for that order, and the payment, which makes the renewal, looks for a
 * parent by it.
 */
final class SquareObjects {
    static final String INVOICED = "invoiced:";

    private SquareObjects() {}

    static Notice payment(Payload payment) {
        String id = payment.text("/id");
        String order = payment.optionalText("/order_id");
        String reference = payment.optionalText("/reference_id");
        Notice notice = Notice.about(id, order).referenced(reference);
        return switch (payment.text("/status")) {
            case "PENDING" -> notice.stating(new Fact.Processing());
            case "APPROVED" -> notice.stating(new Fact.Authorized(amount(payment)));
            // With a reference it is the merchant's own sale, and a second one must not pass for a renewal.
            case "COMPLETED" ->
                (order != null && reference == null ? notice.firstOrRenewing(INVOICED + order) : notice)
                        .stating(new Fact.Succeeded(id, amount(payment)));
            case "CANCELED" -> notice.stating(new Fact.Canceled("voided"));
            case "FAILED" ->
                notice.stating(
                        order == null && reference == null
                                ? new Fact.Failed(declineCode(payment))
                                : new Fact.AttemptFailed(id, declineCode(payment)));
            default -> notice;
        };
    }

    /** A refund's own order is another one, and an unlinked refund has no payment. */
    static List<Notice> refund(Payload refund) {
        String payment = refund.optionalText("/payment_id");
        if (payment == null) {
            return List.of();
        }
        String id = refund.text("/id");
        String status = refund.text("/status");
        Notice notice = Notice.about(payment);
        return List.of(
                switch (status) {
                    case "COMPLETED" ->
                        notice.stating(new Fact.Refunded(id, payment, money(refund, "/amount_money"), null));
                    case "REJECTED", "FAILED" ->
                        notice.stating(new Fact.RefundFailed(
                                id, payment, money(refund, "/amount_money"), status.toLowerCase(Locale.ROOT)));
                    default -> notice;
                });
    }

    static Notice dispute(Payload dispute, Instant at) {
        String payment = dispute.text("/disputed_payment/payment_id");
        DisputeStatus status =
                switch (dispute.text("/state")) {
                    case "INQUIRY_EVIDENCE_REQUIRED", "INQUIRY_PROCESSING" -> DisputeStatus.WARNING;
                    case "WON", "INQUIRY_CLOSED" -> DisputeStatus.WON;
                    case "LOST", "ACCEPTED" -> DisputeStatus.LOST;
                    default -> DisputeStatus.OPENED;
                };
        return Notice.about(payment)
                .stating(new Fact.Disputed(
                        dispute.text(dispute.has("/id") ? "/id" : "/dispute_id"),
                        payment,
                        status,
                        Units.ISO.optionalMoney(dispute, "/amount_money/amount", "/amount_money/currency"),
                        dispute.optionalText("/reason"),
                        dispute.optionalTime("/due_at"),
                        at));
    }

    static Notice invoice(Payload invoice) {
        return Notice.about(invoice.text("/id"), invoice.optionalText("/order_id"));
    }

    static Notice paidInvoice(Payload invoice) {
        String subscription = invoice.optionalText("/subscription_id");
        return subscription == null
                ? invoice(invoice)
                : Notice.about(subscription, INVOICED + invoice.text("/order_id"));
    }

    static Notice declinedInvoice(Payload invoice, Instant at) {
        String subscription = invoice.optionalText("/subscription_id");
        return subscription == null
                ? invoice(invoice)
                        .stating(new Fact.AttemptFailed(
                                invoice.text("/id") + ":" + invoice.textOr("/version", ""), null))
                : Notice.about(subscription)
                        .stating(new Fact.SubscriptionChanged(
                                subscription, SubscriptionStatus.PAST_DUE, "charge_failed", at));
    }

    static Notice subscription(Payload subscription, Instant at) {
        String id = subscription.text("/id");
        String status = subscription.text("/status").toLowerCase(Locale.ROOT);
        SubscriptionStatus standing =
                switch (status) {
                    case "active" -> SubscriptionStatus.ACTIVE;
                    case "paused" -> SubscriptionStatus.PAST_DUE;
                    case "canceled", "completed" -> SubscriptionStatus.CANCELED;
                    case "deactivated" -> SubscriptionStatus.REVOKED;
                    default -> null;
                };
        return standing == null
                ? Notice.about(id)
                : Notice.about(id).stating(new Fact.SubscriptionChanged(id, standing, status, at));
    }

    /** A negative payout is Square drawing on the seller's bank account, which nobody registers. */
    static List<Notice> payout(Payload payout, String type) {
        if (payout.wholeOr("/amount_money/amount", 0) < 0) {
            return List.of();
        }
        String id = payout.text("/id");
        Notice notice = Notice.about(id).ofKind(Kind.PAYOUT);
        String currency =
                payout.has("/amount_money/currency") ? "/amount_money/currency" : "/amount_money/currency_code";
        return List.of(
                switch (type) {
                    case "payout.paid" ->
                        notice.stating(new Fact.Succeeded(id, payout.minorUnits("/amount_money/amount", currency)));
                    // A bank can return a payout that was reported paid.
                    case "payout.failed" -> notice.stating(new Fact.Failed(null), new Fact.Reversed(id, null));
                    default -> notice.stating(new Fact.Processing());
                });
    }

    /** The tip is received too, and the price without it matches. */
    private static Amount amount(Payload payment) {
        Money price = money(payment, payment.has("/amount_money") ? "/amount_money" : "/total_money");
        long total = payment.wholeOr("/total_money/amount", price.minor() + payment.wholeOr("/tip_money/amount", 0));
        return Units.ISO.amount(total, price.currency(), Math.min(total, price.minor()));
    }

    private static Money money(Payload object, String pointer) {
        return object.at(pointer).minorUnits("/amount", "/currency");
    }

    private static @Nullable String declineCode(Payload payment) {
        return payment.optionalText("/card_details/errors/0/code");
    }
}
