package dev.tillgate.console;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.tillgate.endpoint.Endpoint;
import dev.tillgate.endpoint.Endpoints;
import dev.tillgate.event.Catalog;
import dev.tillgate.platform.Input;
import dev.tillgate.platform.Json;
import dev.tillgate.sample.TestEvents;
import dev.tillgate.tenant.Scope;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.core.Response;
import java.util.Map;

@Path(Console.ROOT)
public final class EndpointPages {
    private static final String LIST = "/endpoints";
    private static final Sheet NEW = EndpointSheets.settings("Add an endpoint", "Add endpoint", LIST);

    private final Console console;
    private final Endpoints endpoints;
    private final TestEvents tests;

    EndpointPages(Console console, Endpoints endpoints, TestEvents tests) {
        this.console = console;
        this.endpoints = endpoints;
        this.tests = tests;
    }

    @GET
    @Path(LIST)
    public Response list(RoutingContext http) {
        return console.get(http, visit -> {
            Query query = Query.of(visit, LIST);
            return query.view("endpoints", "endpoints", "Endpoints", endpoints.list(visit.caller(), query.filters()));
        });
    }

    @GET
    @Path(LIST + "/new")
    public Response createForm(RoutingContext http) {
        return console.get(http, visit -> {
            visit.caller().tenant(Scope.ENDPOINTS_WRITE);
            return NEW.show(Map.of());
        });
    }

    @POST
    @Path(LIST + "/new")
    public Response create(RoutingContext http) {
        return console.post(
                http,
                visit -> NEW.create(
                        visit, input -> withSecret(endpoints.create(visit.caller(), input), "The endpoint is added.")));
    }

    @GET
    @Path(LIST + "/{id}")
    public Response show(RoutingContext http, String id) {
        return console.get(http, visit -> {
            Endpoint endpoint = endpoints.get(visit.caller(), id);
            return Outlet.view("endpoint", "endpoints", requireNonNullElse(endpoint.description(), "Endpoint"))
                    .with("endpoint", endpoint)
                    .with("types", Catalog.TYPES);
        });
    }

    @GET
    @Path(LIST + "/{id}/edit")
    public Response editForm(RoutingContext http, String id) {
        return console.get(http, visit -> edit(id).show(endpoints.get(visit.caller(), id)));
    }

    @POST
    @Path(LIST + "/{id}/edit")
    public Response update(RoutingContext http, String id) {
        return console.post(
                http,
                visit -> edit(id).change(visit, endpoints.get(visit.caller(), id), input -> {
                    endpoints.update(visit.caller(), id, input);
                    return Outlet.done(path(id), "The endpoint is saved.");
                }));
    }

    @GET
    @Path(LIST + "/{id}/rotate")
    public Response rotateForm(RoutingContext http, String id) {
        return console.get(
                http,
                visit -> EndpointSheets.rotation(
                                path(endpoints.get(visit.caller(), id).id()))
                        .show(EndpointSheets.USUAL_GRACE));
    }

    @POST
    @Path(LIST + "/{id}/rotate")
    public Response rotate(RoutingContext http, String id) {
        return console.post(
                http,
                visit -> EndpointSheets.rotation(path(id))
                        .create(
                                visit,
                                input -> withSecret(
                                        endpoints.rotateSecret(visit.caller(), id, input), "The secret is rotated.")));
    }

    @POST
    @Path(LIST + "/{id}/test")
    public Response test(RoutingContext http, String id) {
        return console.post(http, visit -> {
            String delivery = tests.send(visit.caller(), id, visit.input("type"))
                    .delivery()
                    .id();
            return Outlet.done(
                    visit.may("deliveries:read") ? "/deliveries/" + delivery : path(id), "The test event is queued.");
        });
    }

    @POST
    @Path(LIST + "/{id}/active")
    public Response pauseOrResume(RoutingContext http, String id) {
        return console.act(http, path(id), visit -> {
            boolean active = visit.form().get("active").equals("true");
            endpoints.update(visit.caller(), id, Input.of(Json.object().put("active", active)));
            return Flash.good(
                    active
                            ? "The endpoint is active, and its queue is flowing."
                            : "The endpoint is paused. Its deliveries queue for up to 72 hours.");
        });
    }

    @POST
    @Path(LIST + "/{id}/delete")
    public Response delete(RoutingContext http, String id) {
        return console.act(http, LIST, visit -> {
            endpoints.delete(visit.caller(), id);
            return Flash.good("The endpoint is deleted. Its deliveries stay in the log.");
        });
    }

    private static Sheet edit(String id) {
        return EndpointSheets.settings("Edit the endpoint", "Save", path(id));
    }

    private static Outlet withSecret(Endpoint endpoint, String message) {
        return new Outlet.Redirect(
                path(endpoint.id()),
                Flash.good(message, new Flash.Secret("Signing secret", requireNonNull(endpoint.secret()))));
    }

    private static String path(String id) {
        return Console.local(LIST + "/" + id, LIST);
    }
}
