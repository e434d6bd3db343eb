package dev.tillgate.provider.paypal;

import static java.util.Objects.requireNonNullElse;

import dev.tillgate.lifecycle.Amount;
import dev.tillgate.lifecycle.Fact;
import dev.tillgate.lifecycle.Money;
import dev.tillgate.lifecycle.SubscriptionStatus;
import dev.tillgate.provider.Echoes;
import dev.tillgate.provider.Notice;
import dev.tillgate.provider.Payload;
import dev.tillgate.provider.Units;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Reads subscriptions and the sales that pay them. A sale doesn't say whether it is the first. */
final class Subscriptions {
    private Subscriptions() {}

    static Notice sale(Payload sale, String status) {
        String id = sale.text("/id");
        List<Fact> facts = Orders.charge(sale, status, () -> amount(sale.at("/amount")));
        String reference = Echoes.best(sale.optionalText("/custom"), sale.optionalText("/invoice_number"));
        return sale.has("/billing_agreement_id")
                ? cycle(id, facts, sale.text("/billing_agreement_id"), reference)
                : Notice.about(id, sale.optionalText("/parent_payment"))
                        .referenced(reference)
                        .stating(facts);
    }

    /** A subscription's sales as the API lists them, oldest first, so that the first becomes the payment's own. */
    static List<Notice> transactions(Payload list, String subscription) {
        return list.list("/transactions").stream()
                .sorted(Comparator.comparing(
                        (Payload sale) -> requireNonNullElse(sale.optionalTime("/time"), Instant.MAX)))
                .map(sale -> cycle(
                        sale.text("/id"),
                        Orders.charge(sale, Resource.status(sale, ""), () -> gross(sale)),
                        subscription,
                        null))
                .filter(notice -> notice.origin() == Notice.Origin.FIRST_OR_RENEWAL)
                .toList();
    }

    static Notice subscription(Payload subscription, String status, Instant at) {
        String id = subscription.text("/id");
        SubscriptionStatus standing =
                switch (status) {
                    // It stays ACTIVE while a failed payment is retried.
                    case "ACTIVE" ->
                        subscription.wholeOr("/billing_info/failed_payments_count", 0) > 0
                                ? null
                                : SubscriptionStatus.ACTIVE;
                    case "ACTIVATED", "RE-ACTIVATED" -> SubscriptionStatus.ACTIVE;
                    case "FAILED", "SUSPENDED" -> SubscriptionStatus.PAST_DUE;
                    case "CANCELLED", "EXPIRED" -> SubscriptionStatus.CANCELED;
                    default -> null;
                };
        Notice notice = Notice.about(id).referenced(subscription.optionalText("/custom_id"));
        return standing == null
                ? notice
                : notice.stating(new Fact.SubscriptionChanged(id, standing, status.toLowerCase(Locale.ROOT), at));
    }

    /** Only money makes a renewal. Anything else names the sale alone, which keeps it off the first payment. */
    private static Notice cycle(String sale, List<Fact> facts, String subscription, @Nullable String reference) {
        Notice notice = Notice.about(sale).stating(facts);
        return facts.stream().anyMatch(Fact.Succeeded.class::isInstance)
                ? notice.firstOrRenewing(subscription).referenced(reference)
                : notice;
    }

    /** A plan's tax is added by PayPal, so the subtotal matches too. */
    private static Amount amount(Payload amount) {
        Money total = Resource.money(amount, false);
        long subtotal = amount.has("/details/subtotal")
                ? Money.ofMajor(amount.decimal("/details/subtotal"), total.currency())
                        .minor()
                : 0;
        return Units.ISO.amount(total.minor(), total.currency(), Math.min(total.minor(), subtotal));
    }

    private static Amount gross(Payload transaction) {
        Payload parts = transaction.at("/amount_with_breakdown");
        Money total = Resource.money(parts.at("/gross_amount"), false);
        long tax = parts.has("/tax_amount")
                ? Resource.money(parts.at("/tax_amount"), false).minor()
                : 0;
        return Units.ISO.amount(total.minor(), total.currency(), total.minor() - tax);
    }
}
