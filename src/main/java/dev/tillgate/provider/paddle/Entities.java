package dev.tillgate.provider.paddle;

import static java.util.Objects.requireNonNullElse;

import dev.tillgate.lifecycle.Amount;
import dev.tillgate.lifecycle.DisputeStatus;
import dev.tillgate.lifecycle.Fact;
import dev.tillgate.lifecycle.Kind;
import dev.tillgate.lifecycle.Money;
import dev.tillgate.lifecycle.SubscriptionStatus;
import dev.tillgate.provider.Account;
import dev.tillgate.provider.Echoes;
import dev.tillgate.provider.Notice;
import dev.tillgate.provider.Payload;
import dev.tillgate.provider.Units;
import dev.tillgate.provider.Unreadable;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Reads Paddle's entities, which are the same in webhooks and in API replies. */
record Entities(Account account) {
    /** Paddle has no status for this. */
    static final String DECLINED = "declined";

    /** A transaction as its payment reports it: the one reading that makes a renewal. */
    List<Notice> payment(Payload transaction, String status) {
        return transaction(transaction, status).stream()
                .map(notice -> renews(transaction) && isPaid(status)
                        ? notice.renewing(transaction.optionalText("/subscription_id"))
                                .referenced(reference(transaction))
                        : notice)
                .toList();
    }

    List<Notice> transaction(Payload transaction, String status) {
        if (transaction.is("/origin", "subscription_payment_method_change")) {
            return List.of();
        }
        String id = transaction.text("/id");
        Notice notice = renews(transaction)
                ? Notice.about(id)
                : Notice.about(id, transaction.optionalText("/subscription_id")).referenced(reference(transaction));
        if (isPaid(status)) {
            return List.of(notice.stating(new Fact.Succeeded(id, amount(transaction))));
        }
        return List.of(
                switch (status) {
                    case "canceled" -> notice.stating(new Fact.Canceled(null));
                    case DECLINED -> notice.stating(decline(transaction));
                    default -> notice;
                });
    }

    static List<Notice> adjustment(Payload adjustment, Instant at) {
        String id = adjustment.text("/id");
        String transaction = adjustment.text("/transaction_id");
        String reason = adjustment.optionalText("/reason");
        Money amount = Units.ISO.optionalMoney(
                adjustment,
                "/totals/total",
                adjustment.has("/currency_code") ? "/currency_code" : "/totals/currency_code");
        // A chargeback and its reversal are separate adjustments that share only the transaction.
        Function<DisputeStatus, Fact> dispute =
                status -> new Fact.Disputed(transaction + ":dispute", transaction, status, amount, reason, null, at);
        Fact fact =
                switch (adjustment.text("/action") + " " + adjustment.text("/status")) {
                    case "refund approved" -> {
                        if (amount == null) {
                            throw new Unreadable("the refund has no /totals/total or no /currency_code");
                        }
                        yield new Fact.Refunded(id, transaction, amount, reason);
                    }
                    case "refund rejected", "refund reversed" ->
                        new Fact.RefundFailed(id, transaction, amount, adjustment.text("/status"));
                    case "chargeback_warning approved" -> dispute.apply(DisputeStatus.WARNING);
                    case "chargeback pending_approval" -> dispute.apply(DisputeStatus.OPENED);
                    case "chargeback approved" -> dispute.apply(DisputeStatus.LOST);
                    case "chargeback reversed", "chargeback_reverse approved" -> dispute.apply(DisputeStatus.WON);
                    default -> null;
                };
        return List.of(
                fact == null
                        ? Notice.about(transaction)
                        : Notice.about(transaction).stating(fact));
    }

    List<Notice> subscription(Payload subscription, String status, Instant at) {
        String id = subscription.text("/id");
        Notice notice =
                Notice.about(id, subscription.optionalText("/transaction_id")).referenced(reference(subscription));
        return List.of(
                switch (status) {
                    case "active", "trialing" ->
                        notice.stating(new Fact.SubscriptionChanged(id, SubscriptionStatus.ACTIVE, status, at));
                    case "past_due", "paused" ->
                        notice.stating(new Fact.SubscriptionChanged(id, SubscriptionStatus.PAST_DUE, status, at));
                    case "canceled" ->
                        notice.stating(new Fact.SubscriptionChanged(id, SubscriptionStatus.CANCELED, status, at));
                    default -> notice;
                });
    }

    static List<Notice> payout(Payload payout, String status) {
        String id = payout.text("/id");
        return List.of(Notice.about(id)
                .ofKind(Kind.PAYOUT)
                .stating(
                        status.equals("paid")
                                ? new Fact.Succeeded(id, payout.minorUnits("/amount", "/currency_code"))
                                : new Fact.Processing()));
    }

    /** The buyer's credit pays for part of the price, and Paddle adds tax to it. */
    private static Amount amount(Payload transaction) {
        Payload totals = transaction.at("/details/totals");
        long charged = totals.whole(totals.has("/grand_total") ? "/grand_total" : "/total");
        long price = charged + totals.wholeOr("/credit", 0);
        String currency =
                transaction.has("/currency_code") ? transaction.text("/currency_code") : totals.text("/currency_code");
        return Units.ISO.amount(
                charged,
                currency,
                price,
                price - totals.wholeOr("/tax", 0),
                Math.min(price, totals.wholeOr("/subtotal", price)));
    }

    private static Fact decline(Payload transaction) {
        String id = transaction.text("/id");
        return transaction.list("/payments").stream()
                .filter(attempt -> attempt.has("/error_code") || attempt.is("/status", "error"))
                .max(Comparator.comparing(
                        (Payload attempt) -> requireNonNullElse(attempt.optionalTime("/created_at"), Instant.EPOCH)))
                .map(attempt -> new Fact.AttemptFailed(
                        attempt.textOr("/payment_attempt_id", id), attempt.optionalText("/error_code")))
                .orElse(new Fact.AttemptFailed(id, null));
    }

    private static boolean isPaid(String status) {
        return status.equals("paid") || status.equals("completed");
    }

    private static boolean renews(Payload transaction) {
        return transaction.textOr("/origin", "").startsWith("subscription_");
    }

    private @Nullable String reference(Payload entity) {
        return Echoes.in(entity.at("/custom_data"), account);
    }
}
