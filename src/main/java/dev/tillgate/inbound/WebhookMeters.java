package dev.tillgate.inbound;

import dev.tillgate.monitor.Fields;
import dev.tillgate.monitor.Journal;
import dev.tillgate.monitor.Traces;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.opentelemetry.api.trace.Span;
import io.opentelemetry.api.trace.SpanKind;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.util.EnumSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Tells of answered webhooks in metrics, the log and traces. Nothing that the sender wrote is told. */
@Singleton
final class WebhookMeters {
    private static final Set<Outcome> GONE_WRONG =
            EnumSet.of(Outcome.HELD, Outcome.ERROR, Outcome.MALFORMED, Outcome.REJECTED);

    private final MeterRegistry registry;
    private final Traces traces;
    private final Journal journal;
    private final Map<String, Counter> counters = new ConcurrentHashMap<>();

    WebhookMeters(MeterRegistry registry, Traces traces, Clock clock) {
        this.registry = registry;
        this.traces = traces;
        this.journal = new Journal(WebhookMeters.class, clock);
    }

    void answered(Arrival arrival, Receipt receipt) {
        report(arrival, receipt.outcome().code(), GONE_WRONG.contains(receipt.outcome()), receipt);
    }

    void unavailable(Arrival arrival) {
        report(arrival, "unavailable", true, null);
    }

    private void report(Arrival arrival, String outcome, boolean wentWrong, @Nullable Receipt receipt) {
        count(arrival.source().provider().name(), outcome);
        if (journal.wants(wentWrong, arrival.source().id())) {
            journal.write(wentWrong, "Webhook " + outcome, fields(arrival, outcome, receipt));
        }
        // Made afterwards, since only the commit tells which payment's trace it belongs to.
        String subject = receipt == null || receipt.paymentId() == null ? arrival.id() : receipt.paymentId();
        Span span = traces.start(
                "webhook", SpanKind.SERVER, subject, arrival.request().receivedAt());
        if (span != null) {
            Traces.end(span, wentWrong, fields(arrival, outcome, receipt));
        }
    }

    private static Fields fields(Arrival arrival, String outcome, @Nullable Receipt receipt) {
        Fields fields = new Fields()
                .with("request_id", arrival.id())
                .with("source_id", arrival.source().id())
                .with("provider", arrival.source().provider().name())
                .with("outcome", outcome);
        return receipt == null
                ? fields
                : fields.with("reason", receipt.reason())
                        .with("payment_id", receipt.paymentId())
                        .with("tenant_id", receipt.visibleTo());
    }

    private void count(String provider, String outcome) {
        counters.computeIfAbsent(
                        provider + " " + outcome,
                        key -> Counter.builder("tillgate.webhooks")
                                .description("Webhooks answered, by provider and outcome")
                                .tags("provider", provider, "outcome", outcome)
                                .register(registry))
                .increment();
    }
}
