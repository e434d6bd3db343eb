package dev.tillgate.delivery;

import dev.tillgate.tenant.Api;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.core.Response;

@Path("/v1")
public final class DeliveryResource {
    private final Api api;
    private final Deliveries deliveries;
    private final ManualRetry manual;
    private final Recovery recovery;

    DeliveryResource(Api api, Deliveries deliveries, ManualRetry manual, Recovery recovery) {
        this.api = api;
        this.deliveries = deliveries;
        this.manual = manual;
        this.recovery = recovery;
    }

    @GET
    @Path("/deliveries")
    public Response list(RoutingContext http) {
        return api.list(http, deliveries::list);
    }

    @GET
    @Path("/deliveries/{id}")
    public Response get(RoutingContext http, String id) {
        return api.get(http, caller -> deliveries.get(caller, id));
    }

    @POST
    @Path("/deliveries/{id}/retry")
    public Response retry(RoutingContext http, String id) {
        return api.act(http, (caller, input) -> manual.retry(caller, id, input));
    }

    @POST
    @Path("/deliveries/recover")
    public Response recover(RoutingContext http) {
        return api.act(http, recovery::recover);
    }
}
