package dev.tillgate.inbound;

import dev.tillgate.payment.Directory;
import dev.tillgate.payment.Key;
import dev.tillgate.platform.Texts;
import dev.tillgate.provider.Reading;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * A request on its way into a batch. What can be worked out without the database has been, off the committing thread.
 *
 * @param earlier its receipt so far, if it is in the archive already
 */
record Job(
        Arrival arrival,
        Verdict verdict,
        @Nullable Receipt earlier,
        @Nullable Fingerprint fingerprint,
        List<Directory.Clue> clues,
        CompletableFuture<Receipt> done) {

    static Job of(Arrival arrival, Verdict verdict, @Nullable Receipt earlier) {
        List<Directory.Clue> clues = new ArrayList<>(1);
        Fingerprint fingerprint = null;
        if (verdict instanceof Verdict.Read read) {
            Reading.Meaning meaning = read.reading().meaning();
            if (meaning instanceof Reading.Notices stated) {
                stated.notices().forEach(notice -> clues.addAll(Matching.clues(arrival.source(), notice)));
            } else if (meaning instanceof Reading.Hints hints) {
                hints.questions()
                        .forEach(question -> clues.add(new Directory.Clue(arrival.source(), question.refs(), null)));
            }
            fingerprint = arrival.reply() != null || meaning instanceof Reading.Hints
                    ? null
                    : Fingerprint.of(arrival, read.reading());
        }
        return new Job(arrival, verdict, earlier, fingerprint, clues, new CompletableFuture<>());
    }

    /** The same request, to be archived as one that could not be processed. */
    Job failed(Throwable failure) {
        return new Job(arrival, Verdict.Stopped.failed(failure), earlier, null, List.of(), done);
    }

    @Nullable
    Reading reading() {
        return verdict instanceof Verdict.Read read ? read.reading() : null;
    }

    @Nullable
    Key nonce() {
        Reading reading = reading();
        return reading == null || reading.nonce() == null
                ? null
                : new Key(arrival.source().id(), Texts.cut(reading.nonce(), 255));
    }

    /** Duplicates name the same keys, so only a request that names none needs a lock on its fingerprint. */
    void addLocks(Set<String> names) {
        int keys = 0;
        for (Directory.Clue clue : clues) {
            for (Key key : clue.keys()) {
                names.add(key.lockName());
                keys++;
            }
        }
        if (keys == 0 && fingerprint != null) {
            names.add("copy " + fingerprint.key());
        }
        Key nonce = nonce();
        if (nonce != null) {
            names.add(nonce.lockName());
        }
    }
}
