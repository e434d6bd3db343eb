package dev.tillgate.provider.polar;

import dev.tillgate.egress.Reply;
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
import java.util.concurrent.atomic.AtomicInteger;

/** Asks for a checkout and its orders, then each order's refunds and disputes. Polar sends no webhook for a dispute. */
record PolarLookUp(Account account) implements LookUp {
    // A checkout, an order and a subscription: Polar's ids don't show which they are.
    private static final int MAX_REFS = 3;

    @Override
    public List<Reply> ask(Question question, PspApi api, Instant now) {
        Inquiry inquiry = Inquiry.bearing(
                account.credential("api_key").orElseThrow(),
                api,
                account.apiBase("https://api.polar.sh", "https://sandbox-api.polar.sh"));
        for (String ref : question.refs().stream().limit(MAX_REFS).toList()) {
            List<Payload> orders = new ArrayList<>();
            if (inquiry.fetch("checkout", ref, "/v1/checkouts/{}").isPresent()) {
                list(inquiry, "orders", ref, "checkout_id")
                        .forEach(page -> orders.addAll(items(page, "/checkout_id", ref)));
            } else {
                inquiry.fetch("order", ref, "/v1/orders/{}").ifPresent(orders::add);
            }
            for (Payload order : orders) {
                inquiry.secondary(() -> list(inquiry, "refunds", order.text("/id"), "order_id"));
                inquiry.secondary(() -> list(inquiry, "disputes", order.text("/id"), "order_id"));
            }
            if (!inquiry.replies().isEmpty()) {
                break;
            }
        }
        return inquiry.replies();
    }

    @Override
    public List<Notice> read(Reply reply) {
        PolarObjects objects = new PolarObjects(account);
        Payload body = reply.json();
        return switch (reply.type()) {
            case "checkout" -> List.of(objects.checkout(Inquiry.about(reply, body, "/id"), body.text("/status")));
            case "order" -> List.of(objects.order(Inquiry.about(reply, body, "/id"), body.text("/status")));
            case "orders" ->
                items(body, "/checkout_id", reply.subject()).stream()
                        .map(it -> objects.order(it, it.text("/status")))
                        .toList();
            case "refunds" ->
                items(body, "/order_id", reply.subject()).stream()
                        .map(objects::refund)
                        .toList();
            default ->
                items(body, "/order_id", reply.subject()).stream()
                        .map(objects::dispute)
                        .toList();
        };
    }

    private static List<Payload> list(Inquiry inquiry, String resource, String id, String filter) {
        AtomicInteger number = new AtomicInteger(1);
        return inquiry.pages(
                resource,
                id,
                "/v1/" + resource + "/?" + filter + "={}&limit=100",
                page -> number.get() < page.wholeOr("/pagination/max_page", 1)
                        ? "&page=" + number.incrementAndGet()
                        : null);
    }

    private static List<Payload> items(Payload page, String parentPointer, String parent) {
        return page.list("/items").stream()
                .filter(item -> item.is(parentPointer, parent))
                .toList();
    }
}
