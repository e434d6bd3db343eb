package dev.tillgate.provider.razorpay;

import dev.tillgate.lifecycle.Amount;
import dev.tillgate.lifecycle.Fact;
import dev.tillgate.lifecycle.Money;
import dev.tillgate.provider.Account;
import dev.tillgate.provider.Echoes;
import dev.tillgate.provider.Notice;
import dev.tillgate.provider.Payload;
import java.util.List;

/** Reads payments and refunds, which are the same in webhooks and in API replies. */
final class Payments {
    private Payments() {}

    static Notice payment(Payload payment, String fallbackStatus, Account account) {
        String id = payment.text("/id");
        List<Fact> facts =
                switch (payment.textOr("/status", fallbackStatus)) {
                    case "authorized" -> List.of(new Fact.Authorized(Amount.of(amount(payment))));
                    case "captured" -> List.of(new Fact.Succeeded(id, amount(payment)));
                    case "refunded" ->
                        List.of(
                                wasNeverCaptured(payment)
                                        ? new Fact.Canceled("voided")
                                        : new Fact.Succeeded(id, amount(payment)));
                    case "failed" ->
                        List.of(new Fact.AttemptFailed(
                                id,
                                payment.optionalText(payment.has("/error_reason") ? "/error_reason" : "/error_code")));
                    default -> List.of();
                };
        // A subscription's every cycle has an invoice, and may repeat the first one's notes.
        return Notice.about(id, payment.optionalText("/order_id"), payment.optionalText("/invoice_id"))
                .referenced(payment.has("/invoice_id") ? null : Echoes.in(payment.at("/notes"), account))
                .stating(facts);
    }

    static List<Fact> refund(Payload refund, String fallbackStatus, String fallbackCurrency) {
        String id = refund.text("/id");
        String payment = refund.text("/payment_id");
        Money amount = new Money(refund.whole("/amount"), refund.textOr("/currency", fallbackCurrency));
        return switch (refund.textOr("/status", fallbackStatus)) {
            case "processed" -> List.of(new Fact.Refunded(id, payment, amount, null));
            case "failed", "reversed" -> List.of(new Fact.RefundFailed(id, payment, amount, null));
            default -> List.of();
        };
    }

    /** Razorpay releases a hold by refunding it. */
    static boolean wasNeverCaptured(Payload payment) {
        return payment.is("/captured", "false") || payment.is("/captured", "0");
    }

    private static Money amount(Payload payment) {
        return payment.minorUnits("/amount", "/currency");
    }
}
