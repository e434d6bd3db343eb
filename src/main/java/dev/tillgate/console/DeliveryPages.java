package dev.tillgate.console;

import static java.util.Objects.requireNonNull;

import dev.tillgate.console.Field.Kind;
import dev.tillgate.delivery.Deliveries;
import dev.tillgate.delivery.Delivery;
import dev.tillgate.delivery.ManualRetry;
import dev.tillgate.delivery.Recovery;
import dev.tillgate.endpoint.Endpoints;
import dev.tillgate.history.Horizon;
import dev.tillgate.platform.Filters;
import dev.tillgate.platform.Page;
import dev.tillgate.platform.Times;
import dev.tillgate.tenant.Scope;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.core.Response;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

@Path(Console.ROOT)
public final class DeliveryPages {
    private static final String DEAD = "/deliveries?status=dead";

    private final Console console;
    private final Deliveries deliveries;
    private final ManualRetry manual;
    private final Recovery recovery;
    private final Endpoints endpoints;
    private final Horizon horizon;
    private final Exports exports;

    DeliveryPages(
            Console console,
            Deliveries deliveries,
            ManualRetry manual,
            Recovery recovery,
            Endpoints endpoints,
            Horizon horizon,
            Exports exports) {
        this.console = console;
        this.deliveries = deliveries;
        this.manual = manual;
        this.recovery = recovery;
        this.endpoints = endpoints;
        this.horizon = horizon;
        this.exports = exports;
    }

    @GET
    @Path("/deliveries")
    public Response list(RoutingContext http) {
        return console.get(http, visit -> {
            Query query = query(visit);
            boolean dead = query.value("status").equals("dead");
            return query.view(
                            "deliveries",
                            dead ? "dead" : "deliveries",
                            dead ? "Dead letters" : "Deliveries",
                            page(visit, query))
                    .with("statuses", List.of("pending", "delivered", "dead"))
                    .with("urls", urls(visit));
        });
    }

    @GET
    @Path("/deliveries.csv")
    public Response export(RoutingContext http) {
        return console.get(
                http, visit -> exports.csv(visit, query(visit), Exports.DELIVERIES, query -> page(visit, query)));
    }

    @GET
    @Path("/deliveries/{id}")
    public Response show(RoutingContext http, String id) {
        return console.get(http, visit -> {
            Delivery.Whole whole = deliveries.get(visit.caller(), id);
            return Outlet.view("delivery", "deliveries", whole.delivery().event())
                    .with("whole", whole)
                    .with("delivery", whole.delivery());
        });
    }

    @POST
    @Path("/deliveries/{id}/retry")
    public Response retry(RoutingContext http, String id) {
        return console.act(http, Console.local("/deliveries/" + id, ""), visit -> {
            int before = deliveries
                    .whole(visit.caller().tenant(Scope.DELIVERIES_WRITE), id)
                    .attempts()
                    .size();
            return verdict(manual.retry(visit.caller(), id, visit.input()).await(), before);
        });
    }

    @GET
    @Path("/deliveries/replay")
    public Response replayForm(RoutingContext http) {
        return console.get(http, visit -> {
            Sheet sheet = replay(visit);
            Map<String, String> suggested = query(visit).parameters();
            suggested.putIfAbsent(
                    "since", Times.format(requireNonNull(visit.tenant()).createdAt()));
            return sheet.show(suggested);
        });
    }

    @POST
    @Path("/deliveries/replay")
    public Response replayAll(RoutingContext http) {
        return console.post(http, visit -> {
            Sheet sheet = replay(visit);
            return sheet.create(visit, input -> {
                Recovery.Recovered recovered = recovery.recover(visit.caller(), input);
                String count = Formats.count(recovered.count(), "delivery", "deliveries");
                return recovered.dryRun()
                        ? sheet.asTyped(visit)
                                .saying(Flash.good("This would queue " + count + ". Nothing has been sent."), 200)
                        : Outlet.done(
                                DEAD,
                                "Queued " + count + "."
                                        + (recovered.hasMore() ? " There are more, so replay again." : ""));
            });
        });
    }

    private Sheet replay(Visit visit) {
        visit.caller().tenant(Scope.DELIVERIES_WRITE);
        return new Sheet(
                "dead",
                "Replay dead letters",
                "Each starts its retry schedule again, at its endpoint's current URL. Mend the endpoint first.",
                "Replay",
                DEAD,
                List.of(
                        Field.of("since", "From", Kind.TIME, "When the delivery was made, in UTC.")
                                .needed(true),
                        Field.of("until", "Until", Kind.TIME, "Empty is now."),
                        Field.of(
                                        "endpoint_id",
                                        "Endpoint",
                                        Kind.CHOICE,
                                        "By default, all of them and every notify_url.")
                                .offering(urls(visit).entrySet().stream()
                                        .map(it -> new Field.Choice(it.getKey(), it.getValue()))
                                        .toList()),
                        Field.of(
                                "include_missing",
                                "Also send what an endpoint never had",
                                Kind.FLAG,
                                "Events of this period from before it was added or subscribed."),
                        Field.of("dry_run", "Only count them", Kind.FLAG, "Nothing is sent.")),
                List.of());
    }

    /** The tenant's endpoints, if the visitor may read them. */
    private Map<String, String> urls(Visit visit) {
        Map<String, String> urls = new TreeMap<>();
        if (visit.sees("endpoints:read")) {
            endpoints
                    .list(visit.caller(), new Filters(Map.of()))
                    .data()
                    .forEach(endpoint -> urls.put(endpoint.id(), endpoint.url()));
        }
        return urls;
    }

    private Page<Delivery> page(Visit visit, Query query) {
        return Set.of("pending", "delivered").contains(query.value("status"))
                ? horizon.page(visit.caller(), Horizon.Log.DELIVERY, query.parameters(), deliveries::list)
                : deliveries.list(visit.caller(), query.filters());
    }

    private static Flash verdict(Delivery.Whole after, int attemptsBefore) {
        if (after.attempts().size() == attemptsBefore) {
            return Flash.good("The replay is queued. Its result will show among the delivery's attempts.");
        }
        Delivery.Logged attempt = after.attempts().get(after.attempts().size() - 1);
        String result = attempt.status() == null
                ? "The endpoint gave no answer: " + attempt.error()
                : "The endpoint answered " + attempt.status() + ".";
        return after.delivery().status().equals("delivered") && attempt.status() != null && attempt.status() / 100 == 2
                ? Flash.good("Delivered. " + result)
                : Flash.bad("The replay failed. " + result);
    }

    private static Query query(Visit visit) {
        return Query.of(visit, "/deliveries", "status", "endpoint_id", "from", "to");
    }
}
