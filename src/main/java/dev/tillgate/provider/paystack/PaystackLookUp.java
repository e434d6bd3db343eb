package dev.tillgate.provider.paystack;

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
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;

/** Verifies a transaction by its reference, then lists its refunds and disputes by its numeric id. */
record PaystackLookUp(Account account) implements LookUp {
    private static final String API = "https://api.paystack.co";
    private static final String TRANSACTION = "transaction";

    /** A reversed transaction that a refund or dispute explains: it was paid, and they say what went back. */
    private static final String GIVEN_BACK = "given_back";

    @Override
    public List<Reply> ask(Question question, PspApi api, Instant now) {
        if (question.kind() != Kind.PAYMENT) {
            return List.of();
        }
        List<String> references = question.refs().stream()
                .filter(ref -> !ref.startsWith("SUB_"))
                .findFirst()
                .map(List::of)
                .orElse(question.references());
        for (String reference : references) {
            List<Reply> replies = verify(reference, api);
            if (!replies.isEmpty()) {
                return replies;
            }
        }
        return List.of();
    }

    private List<Reply> verify(String reference, PspApi api) {
        Inquiry inquiry = Inquiry.bearing(
                account.credential("api_key").orElseThrow(), notFoundFor400(api), account.apiBase(API, API));
        Optional<Payload> found =
                inquiry.fetch(TRANSACTION, reference, "/transaction/verify/{}").map(reply -> reply.at("/data"));
        if (found.isEmpty()
                || !found.get().has("/id")
                || !List.of("success", "reversed").contains(status(found.get()))) {
            return inquiry.replies();
        }
        // Refunds name the transaction by number alone, so their replies' subject carries its reference too.
        String number = Long.toString(found.get().whole("/id"));
        for (String list : List.of("refund", "dispute")) {
            AtomicInteger page = new AtomicInteger(1);
            Runnable ask = () -> inquiry.pages(
                    list,
                    number + " " + reference,
                    "/" + list + "?transaction=" + number + "&perPage=100",
                    reply -> page.get() < reply.wholeOr("/meta/pageCount", 1)
                            ? "&page=" + page.incrementAndGet()
                            : null);
            // Only the lists tell what a reversed transaction means.
            if (status(found.get()).equals("reversed")) {
                ask.run();
            } else {
                inquiry.secondary(ask);
            }
        }
        List<Reply> replies = new ArrayList<>(inquiry.replies());
        if (status(found.get()).equals("reversed")
                && replies.stream().skip(1).anyMatch(reply -> !items(reply).isEmpty())) {
            replies.set(0, new Reply(GIVEN_BACK, reference, replies.get(0).body()));
        }
        return replies;
    }

    @Override
    public List<Notice> read(Reply reply) {
        PaystackObjects objects = new PaystackObjects(account);
        if (reply.type().equals(TRANSACTION) || reply.type().equals(GIVEN_BACK)) {
            // The reply's own "status" is about the call, not the payment.
            Payload transaction = Inquiry.about(reply, reply.json().at("/data"), "/reference");
            return objects.isOtherMode(transaction)
                    ? List.of()
                    : List.of(objects.transaction(
                            transaction, reply.type().equals(GIVEN_BACK) ? "success" : status(transaction)));
        }
        String reference = reply.subject().substring(reply.subject().indexOf(' ') + 1);
        return items(reply).stream()
                .filter(item -> !objects.isOtherMode(item))
                .map(item -> reply.type().equals("refund")
                        ? PaystackObjects.refund(item, reference, item.text("/status"))
                        : PaystackObjects.dispute(item))
                .toList();
    }

    private static List<Payload> items(Reply reply) {
        String number = reply.subject().substring(0, reply.subject().indexOf(' '));
        Payload data = reply.json().at("/data");
        return data.node().isArray()
                ? data.list("").stream()
                        .filter(item -> item.is("/transaction", number) || item.is("/transaction/id", number))
                        .toList()
                : List.of();
    }

    private static String status(Payload transaction) {
        return transaction.is("/status", "reversal-pending") ? "reversed" : transaction.text("/status");
    }

    /** Paystack answers 400 for a reference that it doesn't know. */
    private static PspApi notFoundFor400(PspApi api) {
        return (method, url, headers, body) -> {
            PspApi.Result result = api.send(method, url, headers, body);
            return result.status() == 400 ? new PspApi.Result(404, result.body()) : result;
        };
    }
}
