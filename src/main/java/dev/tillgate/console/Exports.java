package dev.tillgate.console;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.tillgate.delivery.Delivery;
import dev.tillgate.lifecycle.Money;
import dev.tillgate.payment.PaymentView;
import dev.tillgate.platform.Allowance;
import dev.tillgate.platform.Coded;
import dev.tillgate.platform.Failures;
import dev.tillgate.platform.Page;
import dev.tillgate.platform.Problem;
import dev.tillgate.platform.Times;
import dev.tillgate.tenant.Audit;
import jakarta.inject.Singleton;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.QuoteMode;
import org.jspecify.annotations.Nullable;

/** Streams a list as CSV, a page at a time, so that no connection waits on a slow download. */
@Singleton
final class Exports {
    static final List<Column<PaymentView>> PAYMENTS = List.of(
            new Column<>("id", PaymentView::id),
            new Column<>("created_at", PaymentView::createdAt),
            new Column<>("kind", PaymentView::kind),
            new Column<>("status", PaymentView::status),
            new Column<>("reason", PaymentView::reason),
            new Column<>("reference", PaymentView::reference),
            new Column<>("provider", PaymentView::provider),
            new Column<>("provider_ref", PaymentView::providerRef),
            new Column<>("currency", PaymentView::currency),
            money("amount", PaymentView::amount),
            money("amount_received", PaymentView::amountReceived),
            money("amount_refunded", PaymentView::amountRefunded),
            money("amount_charged_back", PaymentView::amountChargedBack),
            new Column<>("completed_at", PaymentView::completedAt),
            new Column<>("metadata", PaymentView::metadata));
    static final List<Column<Delivery>> DELIVERIES = List.of(
            new Column<>("id", Delivery::id),
            new Column<>("created_at", Delivery::createdAt),
            new Column<>("status", Delivery::status),
            new Column<>("event", Delivery::event),
            new Column<>("event_id", Delivery::eventId),
            new Column<>("payment_id", Delivery::paymentId),
            new Column<>("endpoint_id", Delivery::endpointId),
            new Column<>("notify_url", Delivery::notifyUrl),
            new Column<>("attempt_count", Delivery::attemptCount),
            new Column<>("dead_reason", Delivery::deadReason),
            new Column<>("dead_at", Delivery::deadAt));

    // Quoting every cell keeps it whole in spreadsheets that split at semicolons.
    private static final CSVFormat FORMAT =
            CSVFormat.RFC4180.builder().setQuoteMode(QuoteMode.ALL).get();
    private static final Pattern FORMULA =
            Pattern.compile("[\\s\\p{Z}\\p{Cf}]*[=+\\-@\\t\\r\\uff1d\\uff0b\\uff0d\\uff20]");
    private static final int EXPORTS_A_MINUTE = 10;

    private final Audit audit;
    private final Allowance exports;

    record Column<T>(String name, Function<T, @Nullable Object> value) {}

    Exports(Audit audit, Clock clock) {
        this.audit = audit;
        this.exports = new Allowance(clock, EXPORTS_A_MINUTE, Duration.ofMinutes(1));
    }

    <T> Outlet csv(Visit visit, Query query, List<Column<T>> columns, Function<Query, Page<T>> list) {
        Query pages = query.and("limit", "200");
        // Read before the headers go, so that a refusal can still be a page.
        Page<T> first = list.apply(pages);
        if (!exports.take(visit.caller().anyScopeTenant())) {
            throw Problem.tooMany("A tenant may start " + EXPORTS_A_MINUTE + " exports a minute. Wait a moment.", 10);
        }
        String name = query.path().substring(1);
        audit.record(visit.caller(), name + ".exported", null, query.values());
        return new Outlet.Download(name + ".csv", "text/csv;charset=UTF-8", stream -> {
            Writer out = new BufferedWriter(new OutputStreamWriter(stream, UTF_8));
            try {
                // Without a byte-order mark, Excel guesses at the encoding.
                out.write('\ufeff');
                FORMAT.printRecord(out, columns.stream().map(Column::name).toArray());
                Page<T> page = first;
                write(out, columns, page);
                while (page.nextCursor() != null) {
                    page = list.apply(pages.and("cursor", page.nextCursor()));
                    write(out, columns, page);
                }
                out.flush();
            } catch (RuntimeException e) {
                // A clean end would pass half of the rows off as all of them.
                Failures.log("An export", e);
                visit.http().response().reset();
            }
        });
    }

    /** An apostrophe makes a spreadsheet take what would be a formula as text. */
    static String cell(@Nullable Object value) {
        String text = value instanceof Instant time
                ? Times.format(time)
                : value instanceof Coded coded ? coded.code() : Objects.toString(value, "");
        return FORMULA.matcher(text).lookingAt() ? "'" + text : text;
    }

    private static <T> void write(Writer out, List<Column<T>> columns, Page<T> page) throws IOException {
        for (T row : page.data()) {
            FORMAT.printRecord(
                    out,
                    columns.stream()
                            .map(column -> cell(column.value().apply(row)))
                            .toArray());
        }
    }

    private static Column<PaymentView> money(String name, Function<PaymentView, Long> minor) {
        return new Column<>(
                name,
                payment -> new Money(minor.apply(payment), payment.currency())
                        .major()
                        .toPlainString());
    }
}
