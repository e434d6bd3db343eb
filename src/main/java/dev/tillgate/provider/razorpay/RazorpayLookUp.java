package dev.tillgate.provider.razorpay;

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
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

/** Asks for every attempt on an order, or for one payment, then for the refunds of those that have any. */
record RazorpayLookUp(Account account) implements LookUp {
    private static final String API = "https://api.razorpay.com";
    private static final int PAGE = 100;

    @Override
    public List<Reply> ask(Question question, PspApi api, Instant now) {
        if (question.kind() != Kind.PAYMENT) {
            return List.of();
        }
        Inquiry inquiry = new Inquiry(
                api,
                account.apiBase(API, API),
                Map.of(
                        "Authorization",
                        PspApi.basic(
                                account.credential("key_id").orElseThrow(),
                                account.credential("key_secret").orElseThrow())));
        List<String> orders = new ArrayList<>(question.ref("order_").stream().toList());
        for (String receipt : question.refs().isEmpty() ? question.references() : List.<String>of()) {
            list(inquiry, "orders", receipt, "/v1/orders?receipt={}&")
                    .forEach(page -> items(page, "/receipt", receipt).forEach(order -> orders.add(order.text("/id"))));
        }
        List<Payload> payments = new ArrayList<>();
        for (String order : orders) {
            inquiry.fetch("payments", order, "/v1/orders/{}/payments")
                    .ifPresent(page -> items(page, "/order_id", order).forEach(payments::add));
        }
        if (payments.isEmpty()) {
            question.ref("pay_")
                    .flatMap(id -> inquiry.fetch("payment", id, "/v1/payments/{}"))
                    .ifPresent(payments::add);
        }
        payments.stream()
                .filter(payment -> (payment.wholeOr("/amount_refunded", 0) > 0 || payment.is("/status", "refunded"))
                        && !Payments.wasNeverCaptured(payment))
                .forEach(payment -> inquiry.secondary(
                        () -> list(inquiry, "refunds", payment.text("/id"), "/v1/payments/{}/refunds?")));
        return inquiry.replies();
    }

    @Override
    public List<Notice> read(Reply reply) {
        Payload body = reply.json();
        String subject = reply.subject();
        return switch (reply.type()) {
            // Razorpay finds every receipt that contains the text.
            case "orders" ->
                items(body, "/receipt", subject)
                        .map(order -> Notice.about(order.text("/id")).referenced(subject))
                        .toList();
            case "payments" ->
                items(body, "/order_id", subject)
                        .map(payment -> Payments.payment(payment, "", account))
                        .toList();
            case "refunds" ->
                items(body, "/payment_id", subject)
                        .map(refund -> Notice.about(subject).stating(Payments.refund(refund, "", "INR")))
                        .toList();
            default -> List.of(Payments.payment(Inquiry.about(reply, body, "/id"), "", account));
        };
    }

    private static List<Payload> list(Inquiry inquiry, String type, String subject, String path) {
        AtomicInteger seen = new AtomicInteger();
        return inquiry.pages(
                type,
                subject,
                path + "count=" + PAGE,
                page -> page.list("/items").size() < PAGE ? null : "&skip=" + seen.addAndGet(PAGE));
    }

    private static Stream<Payload> items(Payload page, String pointer, String value) {
        return page.list("/items").stream().filter(item -> item.is(pointer, value));
    }
}
