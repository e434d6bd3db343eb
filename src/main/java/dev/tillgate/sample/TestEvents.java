package dev.tillgate.sample;

import static java.util.Objects.requireNonNullElse;

import dev.tillgate.delivery.Deliveries;
import dev.tillgate.delivery.Delivery;
import dev.tillgate.delivery.Outbox;
import dev.tillgate.endpoint.Route;
import dev.tillgate.endpoint.Routes;
import dev.tillgate.event.Catalog;
import dev.tillgate.event.Envelope;
import dev.tillgate.event.Event;
import dev.tillgate.platform.Db;
import dev.tillgate.platform.Ids;
import dev.tillgate.platform.Input;
import dev.tillgate.platform.Problem;
import dev.tillgate.platform.Texts;
import dev.tillgate.tenant.Audit;
import dev.tillgate.tenant.Caller;
import dev.tillgate.tenant.Scope;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.util.Map;

/** Sends a test event to one endpoint, whatever its filters. */
@Singleton
public final class TestEvents {
    private final Db db;
    private final Routes routes;
    private final Outbox outbox;
    private final Deliveries deliveries;
    private final Audit audit;
    private final Ids ids;
    private final Clock clock;

    TestEvents(Db db, Routes routes, Outbox outbox, Deliveries deliveries, Audit audit, Ids ids, Clock clock) {
        this.db = db;
        this.routes = routes;
        this.outbox = outbox;
        this.deliveries = deliveries;
        this.audit = audit;
        this.ids = ids;
        this.clock = clock;
    }

    public Delivery.Whole send(Caller caller, String endpointId, Input input) {
        String tenantId = caller.tenant(Scope.ENDPOINTS_WRITE);
        String type = requireNonNullElse(input.allow("type").optionalText("type", 200), Catalog.TEST);
        if (!Catalog.contains(type)) {
            throw input.invalid("type", "must be a name from GET /v1/event-types, not " + Texts.quote(type) + ".");
        }
        if (caller.live() && !type.equals(Catalog.TEST)) {
            throw input.invalid(
                    "type",
                    "must be " + Catalog.TEST
                            + " for a live tenant, whose handlers ship goods. Use a test tenant for samples.");
        }
        return db.managed(tx -> {
            Route endpoint = routes.of(tx, tenantId)
                    .endpoint(endpointId)
                    .orElseThrow(() -> Problem.notFound("endpoint", endpointId));
            Envelope envelope = new Envelope(ids.next("evt"), type, clock.instant(), caller.live(), tenantId);
            String deliveryId = outbox.publishTo(
                    tx,
                    Event.of(envelope, Event.Audience.TEST, null, null, Samples.body(envelope, endpointId)),
                    endpoint);
            tx.flush();
            audit.record(caller, "endpoint.tested", endpointId, Map.of("type", type));
            return deliveries.whole(tenantId, deliveryId);
        });
    }
}
