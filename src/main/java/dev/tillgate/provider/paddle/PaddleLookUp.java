package dev.tillgate.provider.paddle;

import static java.util.Objects.requireNonNullElse;

import dev.tillgate.egress.Reply;
import dev.tillgate.provider.Account;
import dev.tillgate.provider.Inquiry;
import dev.tillgate.provider.LookUp;
import dev.tillgate.provider.Notice;
import dev.tillgate.provider.Payload;
import dev.tillgate.provider.PspApi;
import dev.tillgate.provider.Question;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Asks for a transaction and, once it is paid, its adjustments. */
record PaddleLookUp(Account account) implements LookUp {

    @Override
    public List<Reply> ask(Question question, PspApi api, Instant now) {
        Inquiry inquiry = Inquiry.bearing(
                account.credential("api_key").orElseThrow(),
                api,
                account.apiBase("https://api.paddle.com", "https://sandbox-api.paddle.com"));
        question.ref("txn_")
                .ifPresent(id -> inquiry.fetch("transaction", id, "/transactions/{}")
                        .filter(reply -> reply.is("/data/status", "paid") || reply.is("/data/status", "completed"))
                        .ifPresent(paid -> inquiry.secondary(() -> inquiry.pages(
                                "adjustments", id, "/adjustments?transaction_id={}&per_page=50", PaddleLookUp::next))));
        return inquiry.replies();
    }

    @Override
    public List<Notice> read(Reply reply) {
        if (reply.type().equals("transaction")) {
            Payload transaction = Inquiry.about(reply, reply.json().at("/data"), "/id");
            return new Entities(account).transaction(transaction, transaction.text("/status"));
        }
        return reply.json().list("/data").stream()
                .filter(adjustment -> adjustment.is("/transaction_id", reply.subject()))
                .flatMap(adjustment -> Entities.adjustment(adjustment, changedAt(adjustment)).stream())
                .toList();
    }

    private static Instant changedAt(Payload adjustment) {
        return requireNonNullElse(
                adjustment.optionalTime(adjustment.has("/updated_at") ? "/updated_at" : "/created_at"), Instant.EPOCH);
    }

    /** Built from the last id: following the reply's own link would send the key wherever it pointed. */
    private static @Nullable String next(Payload page) {
        return page.is("/meta/pagination/has_more", "true") ? Inquiry.afterLast("after", page.list("/data")) : null;
    }
}
