package dev.tillgate.signature;

import java.time.Instant;
import java.util.Optional;

/** How far a signed time may lie from the time of arrival. Zero turns that side's check off. */
public record Freshness(long pastSeconds, long futureSeconds) {
    public static final Freshness FIVE_MINUTES = new Freshness(300, 300);
    public static final Freshness ANY = new Freshness(0, 0);

    /** With a source's {@code tolerance_seconds}. A future side that was stricter than the past stays so. */
    public Freshness withTolerance(long seconds) {
        boolean stricter = futureSeconds > 0 && futureSeconds < pastSeconds;
        return new Freshness(seconds, stricter ? Math.min(futureSeconds, seconds) : seconds);
    }

    public Optional<Rejection> check(Instant signedAt, Instant arrivedAt) {
        long age = arrivedAt.getEpochSecond() - signedAt.getEpochSecond();
        if (pastSeconds > 0 && age > pastSeconds) {
            return Optional.of(Rejection.TIMESTAMP_TOO_OLD);
        }
        return futureSeconds > 0 && -age > futureSeconds ? Optional.of(Rejection.TIMESTAMP_TOO_NEW) : Optional.empty();
    }
}
