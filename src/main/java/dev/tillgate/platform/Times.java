package dev.tillgate.platform;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.util.Locale;

/** The one spelling of a time in the API: RFC 3339, UTC, milliseconds. */
public final class Times {
    private static final DateTimeFormatter FORMAT =
            new DateTimeFormatterBuilder().appendInstant(3).toFormatter(Locale.ROOT);
    private static final Instant LATEST = Instant.parse("9999-12-31T23:59:59Z");

    private Times() {}

    public static String format(Instant time) {
        return FORMAT.format(time);
    }

    /** Reads an RFC 3339 time that a caller gave as {@code field}. */
    public static Instant parse(String field, String text) {
        try {
            // A "+" that was not escaped in a query string arrives as a space.
            Instant time = OffsetDateTime.parse(
                            text.strip().replaceFirst("^(.{10}) ", "$1T").replace(' ', '+'))
                    .toInstant();
            if (time.isBefore(Instant.EPOCH) || time.isAfter(LATEST)) {
                throw Problem.invalid(field + " must lie between the years 1970 and 9999.");
            }
            return time;
        } catch (DateTimeException e) {
            throw Problem.invalid(field + " must be an RFC 3339 time with a zone, such as 2026-12-20T12:00:00Z, not "
                    + Texts.quote(text) + ".");
        }
    }
}
