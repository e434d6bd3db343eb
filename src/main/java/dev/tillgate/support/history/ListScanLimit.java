package dev.tillgate.support.history;

import static java.util.Objects.requireNonNullElse;

import dev.tillgate.platform.Ids;
import dev.tillgate.platform.ListFilters;
import dev.tillgate.platform.Page;
import dev.tillgate.platform.Times;
import dev.tillgate.platform.db.Db;
import dev.tillgate.tenant.Caller;
import dev.tillgate.tenant.Scope;
import jakarta.inject.Singleton;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;

/** Bounds a list whose filter has no index: one page looks only so far back, and the next goes on from there. */
@Singleton
public final class ListScanLimit {
    private final Db db;

    /** The tables that grow with traffic. */
    public enum Log {
        PAYMENT("pay", Scope.PAYMENTS_READ, 20_000),
        DELIVERY("dlv", Scope.DELIVERIES_READ, 20_000),
        // Its rows hold the bodies, so nearly each one is on another page of the table.
        INBOUND_EVENT("in", Scope.INBOUND_READ, 5000);

        private final String prefix;
        private final Scope scope;
        private final int rowsRead;

        Log(String prefix, Scope scope, int rowsRead) {
            this.prefix = prefix;
            this.scope = scope;
            this.rowsRead = rowsRead;
        }
    }

    ListScanLimit(Db db) {
        this.db = db;
    }

    /** A page that may be short, or empty, although there is more. */
    public <T> Page<T> page(
            Caller caller, Log log, Map<String, String> parameters, BiFunction<Caller, ListFilters, Page<T>> list) {
        return page(caller, log, parameters, list, log.rowsRead);
    }

    <T> Page<T> page(
            Caller caller,
            Log log,
            Map<String, String> parameters,
            BiFunction<Caller, ListFilters, Page<T>> list,
            int rows) {
        ListFilters filters = new ListFilters(parameters);
        String tenantId = caller.tenantOrOperator(log.scope);
        Instant since = requireNonNullElse(filters.time("since"), Instant.EPOCH);
        Instant until = filters.time("until");
        Optional<Instant> edge = db.joinOrBegin(tx -> tx.first(
                "select id from " + log.name() + " where " + Overview.owner(tenantId)
                        + " and id < ? and id < ? and id >= ? order by id desc offset ? limit 1",
                row -> Ids.time(row.text()),
                tenantId,
                requireNonNullElse(filters.text("cursor"), "~"),
                until == null ? "~" : Ids.floor(log.prefix, until),
                Ids.floor(log.prefix, since),
                rows));
        if (edge.isEmpty()) {
            return list.apply(caller, filters);
        }
        Map<String, String> bounded = new HashMap<>(parameters);
        bounded.put("since", Times.format(edge.get()));
        Page<T> page = list.apply(caller, new ListFilters(bounded));
        return page.hasMore() ? page : new Page<>(page.data(), Ids.floor(log.prefix, edge.get()), true);
    }
}
