package dev.tillgate.delivery;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.tillgate.monitor.Fields;
import dev.tillgate.monitor.Journal;
import dev.tillgate.monitor.Traces;
import dev.tillgate.platform.Histograms;
import dev.tillgate.platform.Ids;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import io.opentelemetry.api.trace.Span;
import io.opentelemetry.api.trace.SpanKind;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.time.Duration;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Tells of attempts in metrics, the log and traces. Neither a URL nor an answer is told, since either may hold a secret. */
@Singleton
final class DeliveryMeters {
    private final Map<Result.Answer, Counter> attempts = new EnumMap<>(Result.Answer.class);
    private final Journal journal;
    private final Traces traces;
    private final Timer duration;
    private final Timer latency;

    DeliveryMeters(MeterRegistry registry, Traces traces, Clock clock) {
        this.traces = traces;
        this.journal = new Journal(DeliveryMeters.class, clock);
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

    /** Null unless the attempt is traced. */
    @Nullable
    Span begin(Claim claim) {
        return traces.start("callback", SpanKind.CLIENT, requireNonNullElse(claim.paymentId(), claim.eventId()), null);
    }

    void count(Result result, Attempt attempt, @Nullable Span span) {
        requireNonNull(attempts.get(result.answer())).increment();
        duration.record(attempt.duration());
        if (result.fate() == Result.Fate.DELIVERED && !result.claim().manual()) {
            // Another replica's clock may have made the id.
            long millis = Duration.between(Ids.time(result.claim().id()), attempt.endedAt())
                    .toMillis();
            latency.record(Math.max(0, millis), TimeUnit.MILLISECONDS);
        }
        boolean failed = result.fate() != Result.Fate.DELIVERED;
        if (journal.wants(failed, result.claim().tenantId())) {
            journal.write(
                    failed,
                    result.fate() == Result.Fate.DEAD
                            ? "Callback dead"
                            : "Callback " + result.answer().code(),
                    fields(result, attempt));
        }
        if (span != null) {
            Traces.end(span, failed, fields(result, attempt));
        }
    }

    private static Fields fields(Result result, Attempt attempt) {
        Claim claim = result.claim();
        return new Fields()
                .with("delivery_id", claim.id())
                .with("event_id", claim.eventId())
                .with("payment_id", claim.paymentId())
                .with("tenant_id", claim.tenantId())
                .with("endpoint_id", result.route().endpointId())
                .with("attempt", claim.attempts() + 1)
                .with("status", attempt.status());
    }
}
