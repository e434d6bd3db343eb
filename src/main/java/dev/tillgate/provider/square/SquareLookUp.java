package dev.tillgate.provider.square;

import dev.tillgate.egress.Reply;
import dev.tillgate.lifecycle.Fact;
import dev.tillgate.lifecycle.Kind;
import dev.tillgate.provider.Account;
import dev.tillgate.provider.Inquiry;
import dev.tillgate.provider.LookUp;
import dev.tillgate.provider.Notice;
import dev.tillgate.provider.Payload;
import dev.tillgate.provider.PspApi;
import dev.tillgate.provider.Question;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Tries each id as a payment and then as an order, since Square's ids don't show which they are. */
record SquareLookUp(Account account) implements LookUp {
    private static final String VERSION = "2025-08-20";
    private static final int MAX_REFS = 6;

    @Override
    public List<Reply> ask(Question question, PspApi api, Instant now) {
        if (question.kind() != Kind.PAYMENT) {
            return List.of();
        }
        Inquiry inquiry = new Inquiry(
                api,
                account.apiBase("https://connect.squareup.com", "https://connect.squareupsandbox.com"),
                Map.of(
                        "Authorization",
                        "Bearer " + account.credential("api_key").orElseThrow(),
                        "Square-Version",
                        VERSION));
        Set<String> asked = new HashSet<>();
        for (String ref : question.refs().stream().limit(MAX_REFS).toList()) {
            boolean invoiced = ref.startsWith(SquareObjects.INVOICED);
            String id = invoiced ? ref.substring(SquareObjects.INVOICED.length()) : ref;
            if (asked.add(id) && (invoiced || !askPayment(inquiry, id))) {
                // As a list of one page, so that a token without ORDERS_READ still finds payments.
                inquiry.pages("order", id, "/v2/orders/{}", only -> null).stream()
                        .flatMap(reply -> reply.list("/order/tenders").stream())
                        .map(tender -> tender.text(tender.has("/payment_id") ? "/payment_id" : "/id"))
                        .filter(asked::add)
                        .forEach(payment -> askPayment(inquiry, payment));
            }
        }
        return inquiry.replies();
    }

    @Override
    public List<Notice> read(Reply reply) {
        Payload object = Inquiry.about(reply, reply.json().member(reply.type()), "/id");
        return switch (reply.type()) {
            case "payment" -> List.of(SquareObjects.payment(object));
            case "refund" -> SquareObjects.refund(object);
            default ->
                object.is("/state", "CANCELED")
                        ? List.of(Notice.about(reply.subject()).stating(new Fact.Canceled(null)))
                        : List.of();
        };
    }

    private static boolean askPayment(Inquiry inquiry, String id) {
        Optional<Payload> reply = inquiry.fetch("payment", id, "/v2/payments/{}");
        reply.ifPresent(found -> found.list("/payment/refund_ids")
                .forEach(
                        refund -> inquiry.secondary(() -> inquiry.fetch("refund", refund.text(""), "/v2/refunds/{}"))));
        return reply.isPresent();
    }
}
