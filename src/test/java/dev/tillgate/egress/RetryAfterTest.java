package dev.tillgate.egress;

import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigInteger;
import java.time.Duration;
import java.time.Instant;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RetryAfterTest {
    private static final Instant NOW = Instant.parse("2026-12-06T08:49:00Z");

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "37|37",
                "Sun, 06 Dec 2026 08:49:37 GMT|37",
                "Sunday, 06-Dec-26 08:49:37 GMT|37",
                "Sun Dec  6 08:49:37 2026|37",
                "Sun, 06 Dec 2026 08:00:00 GMT|0",
                "Mon, 07 Dec 2026 08:49:37 GMT|3600",
                "-5|0",
                "1.5|0"
            })
    void secondsAndAllThreeDateFormsAreRead(String header, long seconds) {
        assertThat(RetryAfter.parse(header, NOW)).hasSeconds(seconds);
    }

    @Property(seed = "20261220", tries = 3000)
    void anyTextGivesAWaitOfAtMostAnHour(@ForAll String text, @ForAll BigInteger number) {
        Stream.of(text, number.toString(), "Sun, 06 Dec " + number + " 08:49:37 GMT", "Sun, 06 Dec 2026 " + text)
                .forEach(header ->
                        assertThat(RetryAfter.parse(header, NOW)).isBetween(Duration.ZERO, Duration.ofHours(1)));
    }
}
