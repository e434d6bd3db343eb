package dev.tillgate.console;

import dev.tillgate.history.Overview;
import dev.tillgate.history.Overview.Received;
import dev.tillgate.history.Overview.Sent;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The overview's charts. A sample that is full covers less time than was asked for, and its chart shows only that. */
final class Charts {
    private Charts() {}

    static Chart webhooks(List<Received> sample, Chart.Span asked) {
        Chart.Span span = covered(sample, Received::at, asked);
        return Chart.of(
                "Webhooks by outcome",
                Formats.number(sample.size()),
                note(sample, "received"),
                span,
                "",
                false,
                layers(sample, span, Received::at, Received::outcome));
    }

    static Chart deliveries(List<Sent> sample, Chart.Span asked) {
        Chart.Span span = covered(sample, Sent::at, asked);
        long delivered = sample.stream()
                .filter(sent -> sent.status().equals("delivered"))
                .count();
        // Rounded down, so that 100% means all.
        String rate = sample.isEmpty() ? "–" : BigDecimal.valueOf(delivered * 1000 / sample.size(), 1) + "%";
        return Chart.of(
                "Delivery success",
                rate,
                note(sample, "delivered"),
                span,
                "",
                false,
                layers(sample, span, Sent::at, Sent::status));
    }

    static Chart latency(List<Sent> sample, Chart.Span asked) {
        Chart.Span span = covered(sample, Sent::at, asked);
        List<List<Sent>> buckets = span.split(sample, Sent::at);
        String median = Formats.number(percentile(sample, 50)) + " ms";
        boolean answered = sample.stream().anyMatch(sent -> sent.durationMs() != null);
        return Chart.of(
                "Delivery latency",
                answered ? median : "–",
                note(sample, "median time to answer"),
                span,
                " ms",
                true,
                List.of(
                        new Chart.Series(
                                "Median",
                                "info",
                                median,
                                buckets.stream()
                                        .map(bucket -> percentile(bucket, 50))
                                        .toList()),
                        new Chart.Series(
                                "95th percentile",
                                "faint",
                                Formats.number(percentile(sample, 95)) + " ms",
                                buckets.stream()
                                        .map(bucket -> percentile(bucket, 95) - percentile(bucket, 50))
                                        .toList())));
    }

    /** One for each status, the commonest at the bottom. */
    private static <T> List<Chart.Series> layers(
            List<T> sample, Chart.Span span, Function<T, Instant> time, Function<T, String> status) {
        return sample.stream()
                .collect(Collectors.groupingBy(status, TreeMap::new, Collectors.toList()))
                .entrySet()
                .stream()
                .sorted(Comparator.comparing(group -> -group.getValue().size()))
                .map(group -> new Chart.Series(
                        Formats.words(group.getKey()),
                        Formats.tone(group.getKey()) + " " + group.getKey(),
                        Formats.number(group.getValue().size()),
                        span.split(group.getValue(), time).stream()
                                .map(bucket -> (long) bucket.size())
                                .toList()))
                .toList();
    }

    private static long percentile(List<Sent> sample, int percent) {
        List<Integer> sorted = sample.stream()
                .flatMap(sent -> Stream.ofNullable(sent.durationMs()))
                .sorted()
                .toList();
        return sorted.isEmpty() ? 0 : sorted.get((sorted.size() * percent + 99) / 100 - 1);
    }

    private static <T> Chart.Span covered(List<T> sample, Function<T, Instant> time, Chart.Span asked) {
        return sample.size() < Overview.SAMPLE
                ? asked
                : new Chart.Span(time.apply(sample.get(sample.size() - 1)), asked.to());
    }

    private static String note(List<?> sample, String what) {
        return sample.size() < Overview.SAMPLE
                ? what
                : what + " (only the latest " + Formats.number(Overview.SAMPLE) + " are charted)";
    }
}
