package dev.tillgate.delivery;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.tillgate.event.EventStore;
import dev.tillgate.platform.Db;
import dev.tillgate.platform.Filters;
import dev.tillgate.platform.HeaderText;
import dev.tillgate.platform.Listing;
import dev.tillgate.platform.Page;
import dev.tillgate.platform.Problem;
import dev.tillgate.platform.Row;
import dev.tillgate.platform.Tx;
import dev.tillgate.tenant.Caller;
import dev.tillgate.tenant.Scope;
import io.quarkus.panache.common.Sort;
import jakarta.inject.Singleton;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Reads the delivery log. */
@Singleton
public final class Deliveries {
    private static final Map<String, String> STATUSES = new TreeMap<>(Map.of(
            "pending",
            "queued = true and deadAt is null",
            "delivered",
            "status = 'delivered'",
            "dead",
            "deadAt is not null"));

    private final Db db;
    private final DeliveryEntity.Repository rows;

    Deliveries(Db db, DeliveryEntity.Repository rows) {
        this.db = db;
        this.rows = rows;
    }

    public Page<Delivery> list(Caller caller, Filters filters) {
        String tenantId = caller.tenant(Scope.DELIVERIES_READ);
        Listing listing = new Listing(
                        "dlv",
                        filters.allow("endpoint_id", "payment_id", "event_id", "status", "event", "since", "until"))
                .where("tenantId = ?", tenantId)
                .where("endpointId = ?", filters.text("endpoint_id"))
                .where("eventId = ?", filters.text("event_id"))
                .where("eventType = ?", filters.text("event"));
        String status = filters.choice("status", STATUSES.keySet());
        if (status != null) {
            listing.where(requireNonNull(STATUSES.get(status)));
        }
        String paymentId = filters.text("payment_id");
        return db.managed(tx -> listing.where("eventId in ?", paymentId == null ? null : eventsOf(tx, paymentId))
                .fetch(rows, row -> row.id)
                .map(Delivery::of));
    }

    public Delivery.Whole get(Caller caller, String id) {
        return whole(caller.tenant(Scope.DELIVERIES_READ), id);
    }

    /** For callers that have checked their own scope. */
    public Delivery.Whole whole(String tenantId, String id) {
        return db.managed(tx -> {
            DeliveryEntity row = rows.find("tenantId = ?1 and id = ?2", tenantId, id)
                    .singleResultOptional()
                    .orElseThrow(() -> Problem.notFound("delivery", id));
            List<Delivery.Logged> attempts = tx.query("""
                    select number, manual, url, started_at, duration_ms, status, error, response_headers, response_body
                    from delivery_attempt where delivery_id = ? order by number""", Deliveries::attempt, id);
            return new Delivery.Whole(
                    Delivery.of(row),
                    new String(
                            EventStore.find(tx, tenantId, row.eventId)
                                    .orElseThrow()
                                    .body(),
                            UTF_8),
                    attempts);
        });
    }

    /** For callers that have checked their own scope. */
    public List<Delivery> ofEvents(String tenantId, List<String> eventIds) {
        return db.managed(
                tx -> rows.list("tenantId = ?1 and eventId in ?2", Sort.ascending("id"), tenantId, eventIds).stream()
                        .map(Delivery::of)
                        .toList());
    }

    private static List<String> eventsOf(Tx tx, String paymentId) {
        return tx.query("select id from event where payment_id = ?", Row::text, paymentId);
    }

    private static Delivery.Logged attempt(Row row) throws SQLException {
        return new Delivery.Logged(
                row.integer(),
                row.flag() ? "manual" : "auto",
                row.text(),
                row.time(),
                row.integer(),
                row.optionalInteger(),
                row.optionalText(),
                HeaderText.view(row.optionalText()),
                text(row.optionalBytes()));
    }

    private static @Nullable String text(byte @Nullable [] body) {
        return body == null ? null : new String(body, UTF_8);
    }
}
