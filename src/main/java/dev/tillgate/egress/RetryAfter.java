package dev.tillgate.egress;

import java.math.BigInteger;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.temporal.ChronoField;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Reads a {@code Retry-After} header, in seconds or as any of HTTP's three date forms. */
public final class RetryAfter {
    static final Duration LONGEST = Duration.ofHours(1);

    private static final List<DateTimeFormatter> DATES = List.of(
            DateTimeFormatter.RFC_1123_DATE_TIME,
            new DateTimeFormatterBuilder()
                    .appendPattern("EEEE, dd-MMM-")
                    .appendValueReduced(ChronoField.YEAR, 2, 2, 1990)
                    .appendPattern(" HH:mm:ss 'GMT'")
                    .toFormatter(Locale.US)
                    .withZone(ZoneOffset.UTC),
            DateTimeFormatter.ofPattern("EEE MMM ppd HH:mm:ss yyyy", Locale.US).withZone(ZoneOffset.UTC));

    private RetryAfter() {}

    /** From zero, if the header is absent, past or unreadable, to an hour. */
    public static Duration parse(@Nullable String header, Instant now) {
        Duration wait = header == null ? Duration.ZERO : stated(header.strip(), now);
        return wait.isNegative() ? Duration.ZERO : wait.compareTo(LONGEST) > 0 ? LONGEST : wait;
    }

    private static Duration stated(String text, Instant now) {
        if (text.matches("[0-9]+")) {
            return Duration.ofSeconds(new BigInteger(text)
                    .min(BigInteger.valueOf(LONGEST.toSeconds()))
                    .longValue());
        }
        for (DateTimeFormatter format : DATES) {
            try {
                return Duration.between(now, ZonedDateTime.parse(text, format).toInstant());
            } catch (DateTimeException otherForm) {
                // The next form may fit.
            }
        }
        return Duration.ZERO;
    }
}
