package dev.tillgate.payment;

import static java.util.Objects.requireNonNull;

import dev.tillgate.lifecycle.Fact;
import dev.tillgate.lifecycle.Lifecycle;
import dev.tillgate.platform.Db;
import dev.tillgate.platform.Failures;
import dev.tillgate.platform.Row;
import dev.tillgate.platform.Tx;
import io.quarkus.scheduler.Scheduled;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.util.List;

/** Cancels open payments at their {@code expires_at}. Money that arrives later still wins. */
@Singleton
final class Expiry {
    private static final int STEP = 200;

    private final Db db;
    private final Books books;
    private final Clock clock;

    Expiry(Db db, Books books, Clock clock) {
        this.db = db;
        this.books = books;
        this.clock = clock;
    }

    @Scheduled(every = "1s", concurrentExecution = Scheduled.ConcurrentExecution.SKIP)
    void sweep() {
        Failures.attempt("Expiring payments", () -> {
            int expired;
            do {
                expired = db.call(this::expire);
            } while (expired == STEP);
        });
    }

    private int expire(Tx tx) {
        List<String> ids = tx.query(
                "select id from payment where expiry_due_at <= ? order by expiry_due_at limit ? for no key update skip locked",
                Row::text,
                clock.instant(),
                STEP);
        Book book = books.open(tx);
        book.lock(ids);
        for (String id : ids) {
            Payment payment = requireNonNull(book.get(id));
            book.advance(payment, Lifecycle.cancel(payment.state(), Fact.Canceled.EXPIRED.reason()), Completion.EXPIRY);
        }
        book.save();
        return ids.size();
    }
}
