package dev.tillgate.history;

import dev.tillgate.tenant.Api;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.core.Response;

@Path("/v1")
public final class HistoryResource {
    private final Api api;
    private final Timeline timeline;

    HistoryResource(Api api, Timeline timeline) {
        this.api = api;
        this.timeline = timeline;
    }

    @GET
    @Path("/payments/{id}/timeline")
    public Response timeline(RoutingContext http, String id) {
        return api.list(http, (caller, filters) -> timeline.page(caller, id, filters));
    }
}
