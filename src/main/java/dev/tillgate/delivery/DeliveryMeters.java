package dev.tillgate.delivery;

import static java.util.Objects.requireNonNull;

import dev.tillgate.platform.Histograms;
import dev.tillgate.platform.Ids;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import jakarta.inject.Singleton;
import java.time.Duration;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.Map;

/** Metrics of attempts. */
@Singleton
final class DeliveryMeters {
    private final Map<Result.Answer, Counter> attempts = new EnumMap<>(Result.Answer.class);
    private final Timer duration;
    private final Timer latency;

    DeliveryMeters(MeterRegistry registry) {
        for (Result.Answer answer : EnumSet.complementOf(EnumSet.of(Result.Answer.NONE))) {
            attempts.put(
                    answer,
                    Counter.builder("tillgate.delivery.attempts")
                            .description("Callback attempts, by result")
                            .tag("result", answer.code())
                            .register(registry));
        }
        duration = Histograms.timer(registry, "tillgate.delivery.duration", "How long an attempt took");
        latency =
                Histograms.timer(registry, "tillgate.delivery.latency", "From the making of a delivery to its arrival");
    }

    void count(Result result, Attempt attempt) {
        requireNonNull(attempts.get(result.answer())).increment();
        duration.record(attempt.duration());
        if (result.fate() == Result.Fate.DELIVERED && !result.claim().manual()) {
            latency.record(Duration.between(Ids.time(result.claim().id()), attempt.endedAt()));
        }
    }
}
