package dev.tillgate.console;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.tillgate.doctor.Doctor;
import dev.tillgate.history.Horizon;
import dev.tillgate.inbound.InboundEvent;
import dev.tillgate.inbound.InboundEvents;
import dev.tillgate.inbound.Outcome;
import dev.tillgate.inbound.Reprocessing;
import dev.tillgate.platform.Page;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.core.Response;
import java.util.stream.Stream;

@Path(Console.ROOT)
public final class WebhookPages {
    private static final int MAX_SHOWN_BYTES = 64 << 10;

    private final Console console;
    private final InboundEvents events;
    private final Reprocessing reprocessing;
    private final Doctor doctor;
    private final Horizon horizon;

    WebhookPages(Console console, InboundEvents events, Reprocessing reprocessing, Doctor doctor, Horizon horizon) {
        this.console = console;
        this.events = events;
        this.reprocessing = reprocessing;
        this.doctor = doctor;
        this.horizon = horizon;
    }

    @GET
    @Path("/webhooks")
    public Response list(RoutingContext http) {
        return console.get(http, visit -> {
            Query query = Query.of(visit, "/webhooks", "outcome", "source_id", "from", "to");
            Page<InboundEvent> page = query.value("outcome").equals("applied")
                            || !query.value("source_id").isEmpty()
                    ? horizon.page(visit.caller(), Horizon.Log.INBOUND_EVENT, query.parameters(), events::list)
                    : events.list(visit.caller(), query.filters());
            return query.view("webhooks", "webhooks", "Webhooks", page)
                    .with(
                            "statuses",
                            Stream.of(Outcome.values())
                                    .map(Outcome::code)
                                    .sorted()
                                    .toList());
        });
    }

    @GET
    @Path("/webhooks/{id}")
    public Response show(RoutingContext http, String id) {
        return console.get(http, visit -> {
            InboundEvent event = events.get(visit.caller(), id);
            byte[] body = events.body(visit.caller(), id);
            return Outlet.view(
                            "webhook",
                            "webhooks",
                            requireNonNullElse(event.eventType(), Formats.provider(event.provider()) + " webhook"))
                    .with("request", event)
                    .with("body", new String(body, 0, Math.min(body.length, MAX_SHOWN_BYTES), UTF_8))
                    .with("cut", body.length > MAX_SHOWN_BYTES)
                    .with("reprocessable", Outcome.REPROCESSABLE.contains(event.outcome()) && event.replyId() == null)
                    .with("findings", doctor.diagnose(visit.caller(), id).findings());
        });
    }

    @GET
    @Path("/webhooks/{id}/body")
    public Response body(RoutingContext http, String id) {
        return console.get(http, visit -> {
            byte[] body = events.body(visit.caller(), id);
            return new Outlet.Download(id + ".bin", "application/octet-stream", out -> out.write(body));
        });
    }

    @POST
    @Path("/webhooks/{id}/reprocess")
    public Response reprocess(RoutingContext http, String id) {
        return console.act(http, Console.local("/webhooks/" + id, ""), visit -> {
            String outcome =
                    reprocessing.one(visit.caller(), id, visit.input()).await().outcome();
            String message = "Reprocessed. The outcome is " + outcome + ".";
            return Formats.tone(outcome).equals("bad") ? Flash.bad(message) : Flash.good(message);
        });
    }
}
