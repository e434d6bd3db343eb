package dev.tillgate.provider.stripe;

import static dev.tillgate.provider.stripe.Fields.charged;
import static dev.tillgate.provider.stripe.Fields.link;
import static java.util.Objects.requireNonNullElse;

import dev.tillgate.lifecycle.Amount;
import dev.tillgate.lifecycle.Fact;
import dev.tillgate.lifecycle.Kind;
import dev.tillgate.provider.Account;
import dev.tillgate.provider.Echoes;
import dev.tillgate.provider.Notice;
import dev.tillgate.provider.Payload;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads intents, charges, Checkout Sessions and payouts. */
record Sales(Account account) {
    /** Stripe has no status for this: the intent goes back to {@code requires_payment_method}. */
    static final String DECLINED = "declined";

    List<Notice> intent(Payload intent, String status) {
        String id = intent.text("/id");
        String invoice = link(intent, "/invoice");
        if (status.equals("succeeded")) {
            String charge = link(intent, "/latest_charge", "/charges/data/0");
            return List.of(Notice.about(id, charge, invoice)
                    .referenced(reference(intent))
                    .stating(charged(lessTip(intent, "/amount_received"), id, charge, invoice)));
        }
        List<Fact> facts =
                switch (status) {
                    case "processing" -> List.of(new Fact.Processing());
                    case "requires_capture" -> List.of(new Fact.Authorized(lessTip(intent, "/amount")));
                    case "canceled" -> List.of(new Fact.Canceled(intent.optionalText("/cancellation_reason")));
                    case DECLINED ->
                        List.of(new Fact.AttemptFailed(
                                requireNonNullElse(link(intent, "/last_payment_error/charge", "/latest_charge"), id),
                                intent.optionalText("/last_payment_error/code")));
                    default -> List.of();
                };
        return List.of(Notice.about(id, invoice).referenced(reference(intent)).stating(facts));
    }

    List<Notice> charge(Payload charge, String status) {
        String id = charge.text("/id");
        String intent = link(charge, "/payment_intent");
        String invoice = link(charge, "/invoice");
        Notice notice = Notice.about(intent, id, invoice).referenced(reference(charge));
        boolean accepted = status.equals("succeeded") || status.equals("refunded");
        if (accepted && !charge.is("/captured", "false")) {
            notice = notice.stating(charged(lessTip(charge, "/amount_captured"), intent, id, invoice));
            if (Fields.refundsFromCharge(account) && charge.wholeOr("/amount_refunded", 0) > 0) {
                notice = notice.stating(new Fact.RefundedSoFar(
                        requireNonNullElse(intent, id),
                        Fields.units(account).money(charge, "/amount_refunded", "/currency")));
            }
            return List.of(notice);
        }
        return List.of(
                switch (status) {
                    case "succeeded" -> notice.stating(new Fact.Authorized(lessTip(charge, "/amount")));
                    case "refunded" -> notice.stating(new Fact.Canceled("voided"));
                    case "expired" -> notice.stating(Fact.Canceled.EXPIRED);
                    case "pending" -> notice.stating(new Fact.Processing());
                    case "failed" -> notice.stating(new Fact.AttemptFailed(id, charge.optionalText("/failure_code")));
                    default -> notice;
                });
    }

    List<Notice> session(Payload session, String state) {
        if (session.is("/mode", "setup")) {
            return List.of();
        }
        String id = session.text("/id");
        String intent = link(session, "/payment_intent");
        String invoice = link(session, "/invoice");
        String subscription = link(session, "/subscription");
        List<Fact> facts =
                switch (state) {
                    case "paid", "no_payment_required" ->
                        charged(
                                sessionTotal(session, state),
                                intent,
                                invoice,
                                intent == null && invoice == null ? id : null);
                    case "unpaid" -> List.of(new Fact.Processing());
                    case "failed" -> List.of(new Fact.Failed("async_payment_failed"));
                    case "expired" -> List.of(Fact.Canceled.EXPIRED);
                    default -> List.of();
                };
        return List.of(Notice.about(id, intent, invoice, subscription)
                .referenced(Echoes.best(
                        Echoes.in(session.at("/metadata"), account), session.optionalText("/client_reference_id")))
                .stating(facts));
    }

    List<Notice> payout(Payload payout, String status) {
        String id = payout.text("/id");
        String failure = payout.optionalText("/failure_code");
        List<Fact> facts =
                switch (status) {
                    case "pending", "in_transit" -> List.of(new Fact.Processing());
                    case "paid" ->
                        List.of(new Fact.Succeeded(id, Fields.units(account).money(payout, "/amount", "/currency")));
                    // A bank can return a payout that was reported paid, and the two events come in either order.
                    case "failed" -> List.of(new Fact.Failed(failure), new Fact.Reversed(id, failure));
                    case "canceled" -> List.of(new Fact.Canceled(null));
                    default -> List.of();
                };
        return List.of(Notice.about(id)
                .ofKind(Kind.PAYOUT)
                .referenced(reference(payout))
                .stating(facts));
    }

    /** An invoice's payment is found through the invoice: by its metadata, a renewal would pass for the first. */
    private @Nullable String reference(Payload object) {
        return object.has("/invoice") ? null : Echoes.in(object.at("/metadata"), account);
    }

    private Amount lessTip(Payload object, String pointer) {
        long taken = object.whole(object.has(pointer) ? pointer : "/amount");
        return Fields.units(account)
                .amount(taken, object.text("/currency"), taken - object.wholeOr("/amount_details/tip/amount", 0));
    }

    private Amount sessionTotal(Payload session, String state) {
        long total = state.equals("paid") ? session.whole("/amount_total") : 0;
        long beforeTax = total - session.wholeOr("/total_details/amount_tax", 0);
        return Fields.units(account)
                .amount(
                        total,
                        session.text("/currency"),
                        beforeTax,
                        beforeTax - session.wholeOr("/total_details/amount_shipping", 0),
                        Math.min(total, session.wholeOr("/amount_subtotal", total)));
    }
}
