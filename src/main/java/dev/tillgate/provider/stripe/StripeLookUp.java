package dev.tillgate.provider.stripe;

import static dev.tillgate.provider.stripe.Fields.link;
import static java.util.Objects.requireNonNullElse;

import dev.tillgate.egress.Reply;
import dev.tillgate.lifecycle.Kind;
import dev.tillgate.provider.Account;
import dev.tillgate.provider.Inquiry;
import dev.tillgate.provider.LookUp;
import dev.tillgate.provider.Notice;
import dev.tillgate.provider.Payload;
import dev.tillgate.provider.PspApi;
import dev.tillgate.provider.Question;
import java.time.Instant;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Follows whichever id was registered down to the payment intent, then lists that intent's refunds and disputes. */
record StripeLookUp(Account account) implements LookUp {
    private static final String API = "https://api.stripe.com";

    // The last version in which an invoice names its payment intent.
    private static final String VERSION = "2025-02-24.acacia";

    @Override
    public List<Reply> ask(Question question, PspApi api, Instant now) {
        Inquiry inquiry = new Inquiry(
                api,
                account.apiBase(API, API),
                Map.of(
                        "Authorization",
                        "Bearer " + account.credential("api_key").orElseThrow(),
                        "Stripe-Version",
                        VERSION));
        if (question.kind() == Kind.PAYOUT) {
            question.ref("po_").ifPresent(id -> inquiry.fetch("payout", id, "/v1/payouts/{}"));
            return inquiry.replies();
        }
        Optional<Payload> session =
                question.ref("cs_").flatMap(id -> inquiry.fetch("session", id, "/v1/checkout/sessions/{}"));
        Optional<Payload> invoice = session.map(it -> link(it, "/invoice"))
                .or(() -> question.ref("in_"))
                .or(() -> question.ref("sub_").flatMap(id -> firstInvoice(inquiry, id)))
                .flatMap(id -> inquiry.fetch("invoice", id, "/v1/invoices/{}"));
        Set<String> intents = new LinkedHashSet<>();
        Stream.concat(session.stream(), invoice.stream())
                .map(it -> link(it, "/payment_intent"))
                .filter(Objects::nonNull)
                .forEach(intents::add);
        question.refs().stream().filter(ref -> ref.startsWith("pi_")).forEach(intents::add);
        Runnable askIntents = () -> intents.forEach(id -> askIntent(inquiry, id));
        if (session.isPresent() || invoice.isPresent()) {
            inquiry.secondary(askIntents);
        } else {
            askIntents.run();
        }
        if (intents.isEmpty()) {
            question.ref("ch_", "py_").ifPresent(id -> inquiry.fetch("charge", id, "/v1/charges/{}"));
        }
        return inquiry.replies();
    }

    @Override
    public List<Notice> read(Reply reply) {
        Payload body = reply.json();
        Aftermath aftermath = new Aftermath(account);
        if (body.is("/livemode", String.valueOf(!account.live()))) {
            return List.of();
        }
        return switch (reply.type()) {
            case "refunds" ->
                items(reply)
                        .flatMap(it -> aftermath.refund(it, it.text("/status")).stream())
                        .toList();
            // A dispute has no time of its last change, so any webhook's verdict outranks this one.
            case "disputes" ->
                items(reply)
                        .flatMap(it ->
                                aftermath
                                        .dispute(it, requireNonNullElse(it.optionalTime("/created"), Instant.EPOCH))
                                        .stream())
                        .toList();
            case "invoices" -> List.of();
            default -> object(reply.type(), Inquiry.about(reply, body, "/id"));
        };
    }

    private List<Notice> object(String type, Payload object) {
        Sales sales = new Sales(account);
        String status = object.text("/status");
        return switch (type) {
            case "session" ->
                sales.session(object, status.equals("complete") ? object.textOr("/payment_status", "unpaid") : status);
            case "invoice" ->
                status.equals("paid")
                        ? new Billing(account).paidInvoice(object)
                        : status.equals("void") ? new Billing(account).voidedInvoice(object) : List.of();
            case "charge" -> sales.charge(object, status);
            case "payout" -> sales.payout(object, status);
            default ->
                sales.intent(
                        object,
                        status.equals("requires_payment_method") && object.has("/last_payment_error")
                                ? Sales.DECLINED
                                : status);
        };
    }

    private void askIntent(Inquiry inquiry, String id) {
        Optional<Payload> paid = inquiry.fetch("payment_intent", id, "/v1/payment_intents/{}")
                .filter(it -> it.is("/status", "succeeded"));
        if (paid.isEmpty()) {
            return;
        }
        if (Fields.refundsFromCharge(account)) {
            paid.map(it -> link(it, "/latest_charge"))
                    .ifPresent(charge -> inquiry.secondary(() -> inquiry.fetch("charge", charge, "/v1/charges/{}")));
        } else {
            inquiry.secondary(
                    () -> inquiry.pages("refunds", id, "/v1/refunds?payment_intent={}&limit=100", StripeLookUp::next));
        }
        inquiry.secondary(
                () -> inquiry.pages("disputes", id, "/v1/disputes?payment_intent={}&limit=100", StripeLookUp::next));
    }

    private static Optional<String> firstInvoice(Inquiry inquiry, String subscription) {
        return inquiry
                .pages("invoices", subscription, "/v1/invoices?subscription={}&limit=100", StripeLookUp::next)
                .stream()
                .flatMap(page -> page.list("/data").stream())
                .filter(invoice -> invoice.is("/billing_reason", "subscription_create"))
                .map(invoice -> invoice.text("/id"))
                .findFirst();
    }

    private static Stream<Payload> items(Reply reply) {
        return reply.json().list("/data").stream().filter(item -> item.is("/payment_intent", reply.subject()));
    }

    private static @Nullable String next(Payload page) {
        return page.is("/has_more", "true") ? Inquiry.afterLast("starting_after", page.list("/data")) : null;
    }
}
