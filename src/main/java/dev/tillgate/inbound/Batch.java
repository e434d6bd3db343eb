package dev.tillgate.inbound;

import static java.util.Objects.requireNonNull;

import dev.tillgate.payment.Book;
import dev.tillgate.payment.Books;
import dev.tillgate.payment.Directory;
import dev.tillgate.payment.Effect;
import dev.tillgate.payment.Payment;
import dev.tillgate.platform.Ids;
import dev.tillgate.platform.Tx;
import dev.tillgate.provider.Notice;
import dev.tillgate.provider.Question;
import dev.tillgate.provider.Reading;
import dev.tillgate.signature.Rejection;
import jakarta.enterprise.event.Event;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Instant;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;

/** One transaction's worth of requests: lock what they name, fold their facts in memory, write everything at once. */
final class Batch {

    private final Book book;
    private final Seen seen;
    private final Directory directory;
    private final Matching matching;
    private final Ids ids;
    private final Instant now;
    private final List<Archive.Entry> entries = new ArrayList<>();
    private final List<Parking.Spot> spots = new ArrayList<>(0);
    private final List<Hinted.Hint> hints = new ArrayList<>(0);

    /** Runs batches. */
    @Singleton
    static final class Runner {
        private final Books books;
        private final Archive archive;
        private final Parking parking;
        private final Event<Hinted> hinted;
        private final Ids ids;
        private final Clock clock;

        Runner(Books books, Archive archive, Parking parking, Event<Hinted> hinted, Ids ids, Clock clock) {
            this.books = books;
            this.archive = archive;
            this.parking = parking;
            this.hinted = hinted;
            this.ids = ids;
            this.clock = clock;
        }

        /** Gives each job's receipt, in order. */
        List<Receipt> run(Tx tx, List<Job> jobs) {
            Set<String> locks = new HashSet<>();
            jobs.forEach(job -> job.addLocks(locks));
            tx.lock(locks);
            Supplier<Set<String>> unparked = Parking.take(
                    tx,
                    jobs.stream()
                            .filter(job -> job.earlier() != null)
                            .map(job -> job.arrival().id())
                            .toList());
            Batch batch = new Batch(tx, books.open(tx), jobs, ids, clock.instant());
            Set<String> ours = unparked.get();
            // A parked request that another replica has taken meanwhile is left to it.
            List<Receipt> receipts = jobs.stream()
                    .map(job -> job.earlier() != null
                                    && !ours.contains(job.arrival().id())
                            ? job.earlier()
                            : batch.process(job))
                    .toList();
            archive.write(tx, batch.entries);
            parking.park(tx, batch.spots);
            parking.wake(tx, batch.directory.save(), batch.now);
            batch.book.save();
            if (!batch.hints.isEmpty()) {
                hinted.fire(new Hinted(tx, batch.hints));
            }
            return receipts;
        }
    }

    private Batch(Tx tx, Book book, List<Job> jobs, Ids ids, Instant now) {

        this.book = book;
        this.ids = ids;
        this.now = now;
        this.seen = new Seen(tx, jobs);
        this.directory = new Directory(
                tx, book, jobs.stream().flatMap(job -> job.clues().stream()).toList());
        this.matching = new Matching(directory, book);
        seen.load();
    }

    private Receipt process(Job job) {
        Arrival arrival = job.arrival();
        Verdict verdict = seen.acceptNonce(job)
                ? job.verdict()
                : new Verdict.Stopped(
                        Outcome.REJECTED,
                        Rejection.INVALID_SIGNATURE.code(),
                        "its transmission id came before with another body");
        if (verdict instanceof Verdict.Stopped stopped) {
            if (stopped.outcome() == Outcome.ERROR) {
                Parking.retry(arrival, now).ifPresent(spots::add);
            }
            return archive(new Archive.Entry(
                    job, Receipt.of(arrival, stopped.outcome(), stopped.reason()), stopped.detail(), null));
        }
        Receipt original = seen.original(job);
        if (original != null) {
            return archive(new Archive.Entry(
                    job,
                    new Receipt(arrival.id(), Outcome.DUPLICATE, null, original.paymentId(), original.visibleTo()),
                    "a repeat of " + original.id(),
                    null));
        }
        Receipt receipt = act(job, ((Verdict.Read) verdict).reading());
        seen.remember(job, receipt);
        return archive(new Archive.Entry(job, receipt, null, job.fingerprint()));
    }

    private Receipt act(Job job, Reading reading) {
        Arrival arrival = job.arrival();
        Reading.Meaning meaning = reading.meaning();
        if (meaning instanceof Reading.Notices stated) {
            // Of a request that was partly applied before, the parts that are stale now were not then.
            Receipt earlier = job.earlier();
            boolean partly = earlier != null
                    && EnumSet.range(Outcome.WAITING, Outcome.HELD).contains(earlier.outcome());
            Receipt receipt = partly ? requireNonNull(earlier) : Receipt.of(arrival, Outcome.STALE, null);
            for (Notice notice : stated.notices()) {
                receipt = receipt.merge(apply(arrival, notice));
            }
            return receipt;
        }
        if (meaning instanceof Reading.Hints hinted) {
            Receipt receipt = Receipt.of(arrival, Outcome.CONFIRMING, null);
            for (Question question : hinted.questions()) {
                Payment payment =
                        directory.find(new Directory.Clue(arrival.source(), question.refs(), null), question.kind());
                hints.add(new Hinted.Hint(
                        arrival.source(), question, arrival.id(), payment == null ? null : payment.id()));
                receipt = payment == null ? receipt : receipt.about(payment);
            }
            return receipt;
        }
        if (meaning instanceof Reading.Ignored ignored) {
            return Receipt.of(arrival, Outcome.IGNORED, ignored.reason());
        }
        book.publish(Relays.event(ids.next("evt"), arrival, reading, now));
        return Receipt.of(arrival, Outcome.RELAYED, null);
    }

    private Receipt apply(Arrival arrival, Notice notice) {
        Payment payment = matching.match(arrival.source(), notice);
        if (payment == null) {
            Matching.clues(arrival.source(), notice)
                    .forEach(clue -> clue.keys().forEach(key -> spots.add(new Parking.Spot(key, arrival.id(), null))));
            return Receipt.of(arrival, Outcome.UNMATCHED, null);
        }
        if (payment.isFull()) {
            return Receipt.of(arrival, Outcome.ERROR, "too-many-facts").about(payment);
        }
        Effect effect = book.apply(payment.id(), notice.facts(), notice.metadata(), arrival.by(), arrival.id());
        return Receipt.of(arrival, Receipt.outcome(effect), effect.reason()).about(payment);
    }

    private Receipt archive(Archive.Entry entry) {
        entries.add(entry);
        return entry.receipt();
    }
}
