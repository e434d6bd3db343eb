package dev.tillgate.inbound;

import dev.tillgate.platform.DatabaseFailure;
import dev.tillgate.platform.Failures;
import dev.tillgate.provider.Reading;
import dev.tillgate.signature.Rejection;
import org.jspecify.annotations.Nullable;

/** What an adapter made of a request, before the database has had its say. */
sealed interface Verdict {
    record Read(Reading reading) implements Verdict {}

    /** It gets no further than the archive. */
    record Stopped(Outcome outcome, String reason, @Nullable String detail) implements Verdict {
        /** The reason of an error that is only a wait for a lock. */
        static final String BUSY = "busy";

        static Stopped rejected(Rejection rejection) {
            return new Stopped(Outcome.REJECTED, rejection.code(), null);
        }

        static Stopped failed(Throwable failure) {
            boolean busy = failure instanceof DatabaseFailure database && database.isContention();
            return new Stopped(Outcome.ERROR, busy ? BUSY : "internal-error", Failures.describe(failure));
        }
    }

    default boolean isRejected() {
        return this instanceof Stopped stopped && stopped.outcome() == Outcome.REJECTED;
    }
}
