package dev.tillgate.provider.polar;

import static java.util.Objects.requireNonNullElse;

import dev.tillgate.lifecycle.Amount;
import dev.tillgate.lifecycle.DisputeStatus;
import dev.tillgate.lifecycle.Fact;
import dev.tillgate.lifecycle.Money;
import dev.tillgate.lifecycle.SubscriptionStatus;
import dev.tillgate.provider.Account;
import dev.tillgate.provider.Echoes;
import dev.tillgate.provider.Notice;
import dev.tillgate.provider.Payload;
import dev.tillgate.provider.Units;
import java.time.Instant;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Reads Polar's objects, which are the same in webhooks and in API replies. */
record PolarObjects(Account account) {
    private static final Set<String> WHOLE = Set.of(
            "BIF", "CLP", "DJF", "GNF", "JPY", "KMF", "KRW", "MGA", "PYG", "RWF", "VND", "VUV", "XAF", "XOF", "XPF");
    static final Units UNITS = new Units(currency -> WHOLE.contains(currency) ? 0 : 2);

    private static final Set<String> PAID = Set.of("paid", "partially_refunded", "refunded");

    /** A checkout that succeeded may have been free, so only its order brings money. */
    Notice checkout(Payload checkout, String status) {
        Notice notice = Notice.about(checkout.text("/id")).referenced(reference(checkout));
        return switch (status) {
            case "confirmed", "succeeded" -> notice.stating(new Fact.Processing());
            case "failed" -> notice.stating(new Fact.Failed(null));
            case "expired" -> notice.stating(Fact.Canceled.EXPIRED);
            default -> notice;
        };
    }

    /** The one reading of an order that makes a renewal. */
    Notice paidOrder(Payload order) {
        String status = order.textOr("/status", "paid");
        Notice notice = order(order, status);
        return renews(order) && PAID.contains(status)
                ? notice.renewing(order.optionalText("/subscription_id")).referenced(reference(order))
                : notice;
    }

    Notice order(Payload order, String status) {
        String id = order.text("/id");
        String subscription = order.optionalText("/subscription_id");
        // An upgrade bought through a checkout of its own is that checkout's, though an earlier payment has the
        // subscription.
        boolean upgrade = order.is("/billing_reason", "subscription_update");
        Notice notice = renews(order)
                ? Notice.about(id)
                : Notice.about(id, order.optionalText("/checkout_id"), upgrade ? null : subscription)
                        .referenced(reference(order));
        if (PAID.contains(status)) {
            Amount amount = UNITS.amount(
                    order.whole("/total_amount"),
                    order.text("/currency"),
                    order.wholeOr("/net_amount", 0),
                    order.wholeOr("/subtotal_amount", 0));
            return notice.stating(new Fact.Succeeded(id, amount))
                    .adding("polar_subscription_id", subscription)
                    .adding("current_period_end", order.optionalText("/subscription/current_period_end"));
        }
        return switch (status) {
            case "pending" -> notice.stating(new Fact.Processing());
            case "void" -> notice.stating(new Fact.AttemptFailed(id, "void")); // It can be undone.
            default -> notice;
        };
    }

    Notice refund(Payload refund) {
        String id = refund.text("/id");
        String order = refund.text("/order_id");
        String status = refund.text("/status");
        Notice notice = Notice.about(order);
        return switch (status) {
            case "succeeded" ->
                notice.stating(new Fact.Refunded(id, order, withTax(refund), refund.optionalText("/reason")));
            case "failed", "canceled" -> notice.stating(new Fact.RefundFailed(id, order, withTax(refund), status));
            default -> notice;
        };
    }

    Notice dispute(Payload dispute) {
        String order = dispute.text("/order_id");
        DisputeStatus status =
                switch (dispute.text("/status")) {
                    case "early_warning", "prevented" ->
                        DisputeStatus.WARNING; // A prevented one is paid for by a refund.
                    case "won" -> DisputeStatus.WON;
                    case "lost" -> DisputeStatus.LOST;
                    default -> DisputeStatus.OPENED;
                };
        Instant changed = dispute.optionalTime(dispute.has("/modified_at") ? "/modified_at" : "/created_at");
        return Notice.about(order)
                .stating(new Fact.Disputed(
                        dispute.text("/id"),
                        order,
                        status,
                        dispute.has("/amount") ? withTax(dispute) : null,
                        dispute.optionalText("/reason"),
                        dispute.optionalTime("/evidence_due_by"),
                        requireNonNullElse(changed, Instant.EPOCH)));
    }

    Notice subscription(Payload subscription, String type, Instant sentAt) {
        String id = subscription.text("/id");
        String status = subscription.textOr("/status", "");
        SubscriptionStatus standing =
                switch (type) {
                    case "subscription.revoked" -> SubscriptionStatus.REVOKED;
                    case "subscription.canceled" -> SubscriptionStatus.CANCELED;
                    case "subscription.past_due" -> SubscriptionStatus.PAST_DUE;
                    case "subscription.uncanceled" -> standing(subscription.textOr("/status", "active"), false);
                    default -> standing(status, subscription.is("/cancel_at_period_end", "true"));
                };
        Notice notice = Notice.about(id, subscription.optionalText("/checkout_id"))
                .referenced(reference(subscription))
                .adding("polar_subscription_id", id)
                .adding("current_period_end", subscription.optionalText("/current_period_end"));
        if (standing == null) {
            return notice;
        }
        // An immediate cancellation comes as several events. Dating this one by the decision keeps it from outranking
        // those that say access has ended.
        Instant at = standing == SubscriptionStatus.CANCELED && status.equals("canceled")
                ? requireNonNullElse(subscription.optionalTime("/canceled_at"), sentAt)
                : sentAt;
        String reason = standing == SubscriptionStatus.CANCELED && status.equals("active")
                ? "scheduled"
                : subscription.optionalText("/status");
        return notice.stating(new Fact.SubscriptionChanged(id, standing, reason, at));
    }

    private static @Nullable SubscriptionStatus standing(String status, boolean ending) {
        return switch (status) {
            case "active", "trialing" -> ending ? SubscriptionStatus.CANCELED : SubscriptionStatus.ACTIVE;
            case "past_due", "paused" -> SubscriptionStatus.PAST_DUE;
            case "canceled", "unpaid" -> SubscriptionStatus.REVOKED;
            default -> null;
        };
    }

    private static boolean renews(Payload order) {
        String reason = order.textOr("/billing_reason", "");
        return reason.startsWith("subscription_cycle")
                || (order.has("/subscription_id")
                        && !order.has("/checkout_id")
                        && !reason.equals("subscription_create"));
    }

    private static Money withTax(Payload object) {
        return UNITS.money(object.whole("/amount") + object.wholeOr("/tax_amount", 0), object.text("/currency"));
    }

    private @Nullable String reference(Payload object) {
        return Echoes.in(object.at("/metadata"), account);
    }
}
