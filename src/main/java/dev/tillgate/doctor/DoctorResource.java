package dev.tillgate.doctor;

import dev.tillgate.tenant.Api;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.core.Response;

@Path("/v1")
public final class DoctorResource {
    private final Api api;
    private final Doctor doctor;

    DoctorResource(Api api, Doctor doctor) {
        this.api = api;
        this.doctor = doctor;
    }

    @GET
    @Path("/inbound-events/{id}/diagnosis")
    public Response diagnose(RoutingContext http, String id) {
        return api.get(http, caller -> doctor.diagnose(caller, id));
    }

    @GET
    @Path("/admin/inbound-events/{id}/diagnosis")
    public Response diagnoseAny(RoutingContext http, String id) {
        return diagnose(http, id);
    }
}
