package dev.tillgate.cli.bench;

import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * What was measured. Every callback behind it was audited. A rate is the best round's, since noise only ever slows a round.
 *
 * @param paymentsPerSecond of webhooks alone, for payments that were registered before the clock started
 * @param peakMemoryMib null where the system doesn't tell
 */
public record BenchReport(
        BenchPlan plan,
        Sales sales,
        long paymentsPerSecond,
        List<Long> rounds,
        long adoptedSalesPerSecond,
        Latency latency,
        double statementsPerPayment,
        @Nullable Long peakMemoryMib,
        ListFigures reads) {
    /**
     * Whole sales: registered under an idempotency key, paid by webhook, and told by callback.
     *
     * @param firstPerSecond of the new process's first round
     */
    public record Sales(long perSecond, List<Long> rounds, long firstPerSecond, double statements, Bytes bytes) {}

    /** For each sale: of WAL, and of tables with their indexes, by how long those keep it. */
    public record Bytes(long wal, long forOneDay, long untilRetention, long forEver) {}

    /** From posting a webhook to receiving its callback, at a steady rate. */
    public record Latency(int perSecond, double p50Ms, double p90Ms, double p99Ms) {
        static Latency of(int perSecond, long[] nanos) {
            long[] sorted = LongStream.of(nanos).sorted().toArray();
            return new Latency(perSecond, at(sorted, 0.5), at(sorted, 0.9), at(sorted, 0.99));
        }

        private static double at(long[] sorted, double quantile) {
            return millis(sorted[(int) ((sorted.length - 1) * quantile)]);
        }
    }

    /** How the API's lists and the console's pages fared on the filled database. */
    public record ListFigures(
            int requests, String slowest, double slowestMs, long sequentialScans, Map<String, Double> eachMs) {}

    public List<String> lines() {
        Bytes bytes = sales.bytes();
        return List.of(
                "%,d payments a round, %,d tenants, %,d stored before, receiver delay %d ms, database delay %d ms"
                        .formatted(
                                plan.payments(),
                                plan.tenants(),
                                plan.history(),
                                plan.receiverDelayMs(),
                                plan.databaseDelayMs()),
                "Sales        %,d a second, from registration to callback (rounds: %s; the new process's first: %,d)"
                        .formatted(sales.perSecond(), joined(sales.rounds()), sales.firstPerSecond()),
                "Webhooks     %,d a second, for payments that were registered before (rounds: %s)"
                        .formatted(paymentsPerSecond, joined(rounds)),
                "Adopted      %,d Stripe Checkout sales a second, of four events each".formatted(adoptedSalesPerSecond),
                "Latency      p50 %.1f ms, p90 %.1f ms, p99 %.1f ms, at %d a second"
                        .formatted(latency.p50Ms(), latency.p90Ms(), latency.p99Ms(), latency.perSecond()),
                "Statements   %.2f a sale, %.2f a webhook alone".formatted(sales.statements(), statementsPerPayment),
                "Bytes        a sale writes %,d of WAL, and keeps %,d for a day, %,d until retention and %,d for ever"
                        .formatted(bytes.wal(), bytes.forOneDay(), bytes.untilRetention(), bytes.forEver()),
                "Memory       "
                        + (peakMemoryMib == null
                                ? "not measured on this system"
                                : peakMemoryMib + " MiB resident at the peak"),
                "Lists        %d requests, %d sequential scans, slowest %.1f ms (%s)"
                        .formatted(reads.requests(), reads.sequentialScans(), reads.slowestMs(), reads.slowest()),
                "Audit        each payment had exactly one callback, rightly signed");
    }

    static double millis(long nanos) {
        return Math.round(nanos / 100_000.0) / 10.0;
    }

    private static String joined(List<Long> rates) {
        return rates.stream().map("%,d"::formatted).collect(Collectors.joining("; "));
    }
}
