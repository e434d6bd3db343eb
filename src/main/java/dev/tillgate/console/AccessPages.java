package dev.tillgate.console;

import dev.tillgate.console.Field.Kind;
import dev.tillgate.tenant.ApiKeys;
import dev.tillgate.tenant.Audit;
import dev.tillgate.tenant.Scope;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.core.Response;
import java.util.List;
import java.util.Map;

/** API keys and the audit log. */
@Path(Console.ROOT)
public final class AccessPages {
    private static final String KEYS = "/keys";

    private final Console console;
    private final ApiKeys keys;
    private final Audit audit;

    AccessPages(Console console, ApiKeys keys, Audit audit) {
        this.console = console;
        this.keys = keys;
        this.audit = audit;
    }

    @GET
    @Path(KEYS)
    public Response keys(RoutingContext http) {
        return console.get(http, visit -> {
            Query query = Query.of(visit, KEYS);
            return query.view("keys", "keys", "API keys", keys.list(visit.caller(), query.filters()))
                    .with("allScopes", Scope.ALL.size());
        });
    }

    @GET
    @Path("/keys/new")
    public Response createForm(RoutingContext http) {
        return console.get(
                http, visit -> sheet(visit).show(Map.of("scopes", List.of("payments:read", "payments:write"))));
    }

    @POST
    @Path("/keys/new")
    public Response create(RoutingContext http) {
        return console.post(
                http,
                visit -> sheet(visit).create(visit, input -> {
                    ApiKeys.Created key = keys.create(visit.caller(), input);
                    return new Outlet.Redirect(
                            KEYS,
                            Flash.good(
                                    "The key " + key.apiKeyId() + " is made.",
                                    new Flash.Secret("API key", key.apiKey()),
                                    new Flash.Secret("Request secret", key.requestSecret())));
                }));
    }

    @POST
    @Path("/keys/{id}/revoke")
    public Response revoke(RoutingContext http, String id) {
        return console.act(http, KEYS, visit -> {
            keys.revoke(visit.caller(), id);
            return Flash.good("The key is revoked, and its sessions have ended.");
        });
    }

    @GET
    @Path("/audit")
    public Response audit(RoutingContext http) {
        return console.get(http, visit -> {
            Query query = Query.of(visit, "/audit", "subject_id", "from", "to");
            return query.view("audit", "audit", "Audit log", audit.list(visit.caller(), query.filters()));
        });
    }

    private static Sheet sheet(Visit visit) {
        visit.caller().tenant(Scope.KEYS_WRITE);
        return new Sheet(
                "keys",
                "Make an API key",
                "Give each application and each person a key of their own, with only the scopes that they need.",
                "Make key",
                KEYS,
                List.of(
                        Field.of("name", "Name", Kind.TEXT, ""),
                        Field.of("scopes", "Scopes", Kind.CHECKS, "Writing does not include reading.")
                                .among(visit.caller().scopes())),
                List.of(
                        Field.of(
                                "allowed_ips",
                                "Allowed addresses",
                                Kind.LIST,
                                "Addresses or CIDRs with commas between. Empty allows any."),
                        Field.of(
                                "signed_only",
                                "Signed requests only",
                                Kind.FLAG,
                                "Such a key can't sign in to the console.")));
    }
}
