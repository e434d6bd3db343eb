package dev.tillgate.console;

import dev.tillgate.console.Field.Kind;
import dev.tillgate.tenant.Tenant;
import dev.tillgate.tenant.Tenants;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.core.Response;
import java.util.List;
import java.util.Map;

/** The operator's pages. */
@Path(Console.ROOT)
public final class TenantPages {
    private static final String LIST = "/tenants";
    private static final Field NAME = Field.of("name", "Name", Kind.TEXT, "").needed(true);
    private static final Field EMAIL =
            Field.of("alert_email", "Alert e-mail", Kind.TEXT, "Where digests of alerts go.");
    private static final Field RETENTION =
            Field.of("retention_days", "Retention in days", Kind.NUMBER, "Empty is the gateway's own setting.");
    private static final Sheet NEW = new Sheet(
            "tenants",
            "Add a tenant",
            "A merchant's test environment is a tenant of its own.",
            "Add tenant",
            LIST,
            List.of(
                    NAME,
                    Field.of("mode", "Mode", Kind.CHOICE, "It can't be changed later.")
                            .among(List.of("live", "test"))
                            .needed(true),
                    EMAIL,
                    RETENTION),
            List.of());
    private static final Sheet EDIT =
            new Sheet("tenants", "Edit the tenant", "", "Save", LIST, List.of(NAME, EMAIL, RETENTION), List.of());

    private final Console console;
    private final Tenants tenants;
    private final Sessions sessions;

    TenantPages(Console console, Tenants tenants, Sessions sessions) {
        this.console = console;
        this.tenants = tenants;
        this.sessions = sessions;
    }

    @GET
    @Path(LIST)
    public Response list(RoutingContext http) {
        return console.get(http, visit -> {
            Query query = Query.of(visit, LIST);
            return query.view("tenants", "tenants", "Tenants", tenants.list(visit.caller(), query.filters()));
        });
    }

    @GET
    @Path(LIST + "/new")
    public Response createForm(RoutingContext http) {
        return console.get(http, visit -> {
            visit.caller().requireOperator();
            return NEW.show(Map.of());
        });
    }

    @POST
    @Path(LIST + "/new")
    public Response create(RoutingContext http) {
        return console.post(
                http,
                visit -> NEW.create(visit, input -> {
                    Tenants.Created created = tenants.create(visit.caller(), input);
                    return new Outlet.Redirect(
                            LIST + "/" + created.tenant().id(),
                            Flash.good(
                                    "The tenant is added, with the key " + created.apiKeyId() + ".",
                                    new Flash.Secret("API key", created.apiKey()),
                                    new Flash.Secret("Request secret", created.requestSecret()),
                                    new Flash.Secret("Notify secret", created.notifySecret())));
                }));
    }

    @GET
    @Path(LIST + "/{id}")
    public Response show(RoutingContext http, String id) {
        return console.get(http, visit -> {
            Tenant tenant = tenants.get(visit.caller(), id);
            return Outlet.view("tenant", "tenants", tenant.name()).with("tenant", tenant);
        });
    }

    @GET
    @Path(LIST + "/{id}/edit")
    public Response editForm(RoutingContext http, String id) {
        return console.get(http, visit -> EDIT.show(tenants.get(visit.caller(), id)));
    }

    @POST
    @Path(LIST + "/{id}/edit")
    public Response update(RoutingContext http, String id) {
        return console.post(
                http,
                visit -> EDIT.change(
                        visit,
                        tenants.get(visit.caller(), id),
                        input -> Outlet.done(
                                LIST + "/"
                                        + tenants.update(visit.caller(), id, input)
                                                .id(),
                                "The tenant is saved.")));
    }

    @POST
    @Path(LIST + "/{id}/open")
    public Response open(RoutingContext http, String id) {
        return console.post(http, visit -> {
            sessions.open(visit, id, visit.input("reason").optionalText("reason", 500));
            return Outlet.to(Console.local(visit.form().get("next"), ""));
        });
    }

    @POST
    @Path(LIST + "/leave")
    public Response leave(RoutingContext http) {
        return console.post(http, visit -> {
            sessions.leaveTenant(visit);
            return Outlet.to(LIST);
        });
    }
}
