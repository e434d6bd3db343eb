package dev.tillgate.provider.stripe;

import static dev.tillgate.provider.stripe.Fields.charged;
import static dev.tillgate.provider.stripe.Fields.link;

import dev.tillgate.lifecycle.Amount;
import dev.tillgate.lifecycle.Fact;
import dev.tillgate.lifecycle.SubscriptionStatus;
import dev.tillgate.provider.Account;
import dev.tillgate.provider.Echoes;
import dev.tillgate.provider.Notice;
import dev.tillgate.provider.Payload;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads invoices and subscriptions, in the shapes both before and since API version 2025-03-31. */
record Billing(Account account) {

    /** Whether the invoice bills a subscription again. Only its being paid makes a renewal. */
    static boolean renews(Payload invoice) {
        return subscriptionOf(invoice) != null && !invoice.is("/billing_reason", "subscription_create");
    }

    List<Notice> paidInvoice(Payload invoice) {
        long paid = invoice.whole("/amount_paid");
        // Stripe took no money for an invoice that someone marked as paid, nor for a free cycle.
        if (invoice.is("/paid_out_of_band", "true") || (paid == 0 && renews(invoice))) {
            return List.of();
        }
        long tax = invoice.wholeOr("/total", 0)
                - invoice.wholeOr("/total_excluding_tax", invoice.wholeOr("/total", 0) - invoice.wholeOr("/tax", 0));
        Amount amount = Fields.units(account)
                .amount(
                        paid,
                        invoice.text("/currency"),
                        paid - Math.max(0, tax),
                        Math.min(paid, invoice.wholeOr("/subtotal", paid)));
        Notice notice = about(invoice)
                .stating(charged(
                        amount, link(invoice, "/payment_intent"), link(invoice, "/charge"), invoice.text("/id")));
        if (!renews(invoice)) {
            return List.of(notice);
        }
        String subscription = subscriptionOf(invoice);
        return List.of(
                invoice.has("/billing_reason") ? notice.renewing(subscription) : notice.firstOrRenewing(subscription));
    }

    /** A renewal that fails has no payment; the subscription's own status tells of it. */
    List<Notice> declinedInvoice(Payload invoice) {
        String attempt = invoice.textOr("/charge", invoice.text("/id") + ":" + invoice.textOr("/attempt_count", "1"));
        return renews(invoice) ? List.of() : List.of(about(invoice).stating(new Fact.AttemptFailed(attempt, null)));
    }

    List<Notice> voidedInvoice(Payload invoice) {
        return renews(invoice) ? List.of() : List.of(about(invoice).stating(new Fact.Canceled("voided")));
    }

    /** Joins an intent to its invoice. One that was attached later may be a second payment, so it stays apart. */
    List<Notice> invoicePayment(Payload payment) {
        String invoice = link(payment, "/invoice");
        String paidBy = link(payment, "/payment/payment_intent", "/payment/charge");
        if (invoice == null || paidBy == null) {
            return List.of();
        }
        Amount amount = Fields.units(account).amount(payment.whole("/amount_paid"), payment.text("/currency"));
        return List.of(Notice.about(paidBy, invoice)
                .stating(charged(amount, paidBy, payment.is("/is_default", "false") ? null : invoice)));
    }

    List<Notice> subscription(Payload subscription, String status, Instant at) {
        String id = subscription.text("/id");
        boolean scheduled = subscription.is("/cancel_at_period_end", "true") || subscription.has("/cancel_at");
        boolean delinquent =
                subscription.textOr("/cancellation_details/reason", "").startsWith("payment_");
        SubscriptionStatus standing =
                switch (status) {
                    case "active", "trialing" -> scheduled ? SubscriptionStatus.CANCELED : SubscriptionStatus.ACTIVE;
                    case "past_due", "paused" -> SubscriptionStatus.PAST_DUE;
                    case "unpaid" -> SubscriptionStatus.REVOKED;
                    // A scheduled cancellation was announced when it was made, so its running out needs another word.
                    case "canceled" ->
                        scheduled || delinquent ? SubscriptionStatus.REVOKED : SubscriptionStatus.CANCELED;
                    default -> null;
                };
        Notice notice = Notice.about(id).referenced(Echoes.in(subscription.at("/metadata"), account));
        if (standing == null) {
            return List.of(status.equals("incomplete_expired") ? notice.stating(Fact.Canceled.EXPIRED) : notice);
        }
        String reason = standing == SubscriptionStatus.CANCELED && scheduled ? "scheduled" : status;
        return List.of(notice.stating(new Fact.SubscriptionChanged(id, standing, reason, at)));
    }

    private Notice about(Payload invoice) {
        return Notice.about(
                        invoice.text("/id"),
                        link(invoice, "/payment_intent"),
                        link(invoice, "/charge"),
                        renews(invoice) ? null : subscriptionOf(invoice))
                .referenced(Echoes.best(
                        Echoes.in(invoice.at("/parent/subscription_details/metadata"), account),
                        Echoes.in(invoice.at("/subscription_details/metadata"), account),
                        Echoes.in(invoice.at("/metadata"), account)));
    }

    private static @Nullable String subscriptionOf(Payload invoice) {
        return link(invoice, "/parent/subscription_details/subscription", "/subscription");
    }
}
