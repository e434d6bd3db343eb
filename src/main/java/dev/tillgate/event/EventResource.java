package dev.tillgate.event;

import dev.tillgate.platform.Page;
import dev.tillgate.tenant.Api;
import io.smallrye.common.annotation.Blocking;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.core.Response;
import java.util.concurrent.CompletionStage;

@Path("/v1")
public final class EventResource {
    private final Api api;
    private final Feed feed;

    EventResource(Api api, Feed feed) {
        this.api = api;
        this.feed = feed;
    }

    @GET
    @Path("/events")
    @Blocking
    public CompletionStage<Response> feed(RoutingContext http) {
        return feed.read(api.caller(http), Api.filters(http)).thenApply(page -> Api.json(200, page));
    }

    @GET
    @Path("/events/{id}")
    public Response get(RoutingContext http, String id) {
        return api.get(http, caller -> feed.get(caller, id));
    }

    @GET
    @Path("/event-types")
    public Response types(RoutingContext http) {
        return api.get(http, caller -> new Page<>(Catalog.TYPES, null, false));
    }
}
