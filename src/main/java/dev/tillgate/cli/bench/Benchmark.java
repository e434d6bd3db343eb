package dev.tillgate.cli.bench;

import dev.tillgate.cli.bench.PaymentLoad.PaymentTiming;
import dev.tillgate.cli.client.CommandFailure;
import dev.tillgate.cli.client.Terminal;
import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.ToLongFunction;

/** Times the whole job: payment registered, signed webhook in, payment final on disk, signed callback received. */
public final class Benchmark {
    private static final int STEADY_PER_SECOND = 200;
    private static final int STEADY_PAYMENTS = 1000;

    private final BenchPlan plan;
    private final Terminal terminal;

    public Benchmark(BenchPlan plan, Terminal terminal) {
        this.plan = plan;
        this.terminal = terminal;
    }

    public BenchReport run() {
        terminal.progress("Starting a throwaway gateway");
        try (CallbackReceiver receiver = new CallbackReceiver(plan.receiverDelayMs());
                TemporaryGateway gateway = new TemporaryGateway()) {
            gateway.start(Duration.ofMillis(plan.databaseDelayMs()));
            try (Connection database = gateway.connect()) {
                PostgresStatistics statistics = new PostgresStatistics(database);
                return measure(
                        gateway,
                        new PaymentLoad(gateway, receiver, terminal, plan.tenants(), statistics::isQueueEmpty),
                        statistics);
            }
        } catch (IOException | SQLException e) {
            throw new CommandFailure(CommandFailure.FAILED, "The benchmark failed: " + e.getMessage() + ".");
        } finally {
            terminal.progress("");
        }
    }

    private BenchReport measure(TemporaryGateway gateway, PaymentLoad load, PostgresStatistics statistics)
            throws IOException, SQLException {
        if (plan.history() > 0) {
            List<String> models = load.sell("History", plan.tenants()).stream()
                    .map(PaymentTiming::paymentId)
                    .toList();
            HistorySeeder.store(
                    statistics.database(),
                    models,
                    plan.history(),
                    done -> load.show("Storing history", done, plan.history()));
        }
        BenchReport.Sales sales = measureSales(load, statistics);
        List<Long> rates = new ArrayList<>();
        long statements = 0;
        for (int round = 1; round <= plan.rounds(); round++) {
            String phase = "Webhooks, round " + round;
            List<String> refs = load.register(phase, plan.payments());
            long before = statistics.statements();
            rates.add(rate(phase, load.pay(phase, refs, 0)));
            statements += statistics.statements() - before;
        }
        List<PaymentTiming> steady = load.pay(
                "Latency",
                load.register("Latency", Math.min(plan.payments(), STEADY_PAYMENTS)),
                TimeUnit.SECONDS.toNanos(1) / STEADY_PER_SECOND);
        BenchReport.Latency latency = BenchReport.Latency.of(
                STEADY_PER_SECOND,
                steady.stream()
                        .mapToLong(trip -> trip.heardAt() - trip.sentAt())
                        .toArray());
        long adopted = rate("Adopted", load.sellUnregistered("Adopted", plan.payments()));
        terminal.progress("Timing lists");
        BenchReport.ListFigures reads = ListTimings.measure(gateway, load.firstApiKey(), statistics);
        return new BenchReport(
                plan,
                sales,
                Collections.max(rates),
                rates,
                adopted,
                latency,
                each(statements),
                gateway.peakMemoryMib(),
                reads);
    }

    private BenchReport.Sales measureSales(PaymentLoad load, PostgresStatistics statistics)
            throws IOException, SQLException {
        load.warmUpAlone(plan.payments());
        long first = rate("Sales, warm-up", load.sell("Sales, warm-up", plan.payments()));
        BenchReport.Bytes before = statistics.bytes();
        long statementsBefore = statistics.statements();
        List<Long> rates = new ArrayList<>();
        for (int round = 1; round <= plan.rounds(); round++) {
            String phase = "Sales, round " + round;
            rates.add(rate(phase, load.sell(phase, plan.payments())));
        }
        double statements = each(statistics.statements() - statementsBefore);
        BenchReport.Bytes after = statistics.bytes();
        ToLongFunction<ToLongFunction<BenchReport.Bytes>> grown =
                part -> Math.round(each(part.applyAsLong(after) - part.applyAsLong(before)));
        return new BenchReport.Sales(
                Collections.max(rates),
                rates,
                first,
                statements,
                new BenchReport.Bytes(
                        grown.applyAsLong(BenchReport.Bytes::wal),
                        grown.applyAsLong(BenchReport.Bytes::forOneDay),
                        grown.applyAsLong(BenchReport.Bytes::untilRetention),
                        grown.applyAsLong(BenchReport.Bytes::forEver)));
    }

    /** For each payment of the measured rounds. */
    private double each(long total) {
        return Math.round(100.0 * total / plan.rounds() / plan.payments()) / 100.0;
    }

    private long rate(String phase, List<PaymentTiming> trips) {
        long nanos = trips.get(trips.size() - 1).heardAt()
                - trips.stream().mapToLong(PaymentTiming::sentAt).min().orElseThrow();
        long rate = Math.round(trips.size() * 1e9 / nanos);
        terminal.progress("");
        terminal.note("%s: %,d a second".formatted(phase, rate));
        return rate;
    }
}
