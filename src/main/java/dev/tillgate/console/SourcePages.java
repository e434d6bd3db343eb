package dev.tillgate.console;

import static java.util.Objects.requireNonNullElse;

import dev.tillgate.provider.Providers;
import dev.tillgate.provider.Setup;
import dev.tillgate.source.SourceView;
import dev.tillgate.source.Sources;
import dev.tillgate.tenant.Scope;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.core.Response;
import java.util.Map;

/** A tenant's own sources, or for the operator the shared ones. */
@Path(Console.ROOT)
public final class SourcePages {
    private static final String LIST = "/sources";

    private final Console console;
    private final Sources sources;

    SourcePages(Console console, Sources sources) {
        this.console = console;
        this.sources = sources;
    }

    @GET
    @Path(LIST)
    public Response list(RoutingContext http) {
        return console.get(http, visit -> {
            Query query = Query.of(visit, LIST);
            return query.view(
                    "sources",
                    "sources",
                    visit.tenant() == null ? "Shared sources" : "Sources",
                    sources.list(visit.caller(), query.filters()));
        });
    }

    @GET
    @Path(LIST + "/new")
    public Response chooseProvider(RoutingContext http) {
        return console.get(
                http,
                visit ->
                        Outlet.view("providers", "sources", "Choose a provider").with("providers", Providers.names()));
    }

    @GET
    @Path(LIST + "/new/{provider}")
    public Response createForm(RoutingContext http, String provider) {
        return console.get(http, visit -> sheet(visit, provider).show(Map.of()));
    }

    @POST
    @Path(LIST + "/new/{provider}")
    public Response create(RoutingContext http, String provider) {
        return console.post(
                http,
                visit -> sheet(visit, provider).create(visit, input -> {
                    input.json().put("provider", provider);
                    return done(
                            sources.create(visit.caller(), input), "The source is added. Now give its URL to the PSP.");
                }));
    }

    @GET
    @Path(LIST + "/{id}")
    public Response show(RoutingContext http, String id) {
        return console.get(http, visit -> {
            SourceView source = sources.get(visit.caller(), id);
            Setup setup = SourceSheets.setup(source);
            return Outlet.view("source", "sources", requireNonNullElse(source.name(), setup.title()))
                    .with("source", source)
                    .with("setup", setup)
                    .with(
                            "settings",
                            source.config().isEmpty() ? null : source.config().toPrettyString());
        });
    }

    @GET
    @Path(LIST + "/{id}/edit")
    public Response editForm(RoutingContext http, String id) {
        return console.get(http, visit -> {
            SourceView source = sources.get(visit.caller(), id);
            return SourceSheets.edit(source).show(source);
        });
    }

    @POST
    @Path(LIST + "/{id}/edit")
    public Response update(RoutingContext http, String id) {
        return console.post(http, visit -> {
            SourceView source = sources.get(visit.caller(), id);
            return SourceSheets.edit(source)
                    .change(
                            visit,
                            source,
                            input -> done(sources.update(visit.caller(), id, input), "The source is saved."));
        });
    }

    @GET
    @Path(LIST + "/{id}/rotate")
    public Response rotateForm(RoutingContext http, String id) {
        return console.get(http, visit -> rotation(visit, id).show(EndpointSheets.USUAL_GRACE));
    }

    @POST
    @Path(LIST + "/{id}/rotate")
    public Response rotate(RoutingContext http, String id) {
        return console.post(
                http,
                visit -> rotation(visit, id)
                        .create(
                                visit,
                                input -> done(
                                        sources.rotateSecret(visit.caller(), id, input), "The secret is replaced.")));
    }

    @POST
    @Path(LIST + "/{id}/delete")
    public Response delete(RoutingContext http, String id) {
        return console.act(http, LIST, visit -> {
            sources.delete(visit.caller(), id);
            return Flash.good("The source is deleted. Its payments and webhooks stay.");
        });
    }

    private Sheet rotation(Visit visit, String id) {
        return SourceSheets.rotation(sources.get(visit.caller(), id));
    }

    private static Sheet sheet(Visit visit, String provider) {
        return SourceSheets.create(
                Providers.find(provider).orElseThrow(Console::noSuchPage),
                visit.caller().tenantOrOperator(Scope.SOURCES_WRITE) == null);
    }

    private static Outlet done(SourceView source, String message) {
        return Outlet.done(LIST + "/" + source.id(), message);
    }
}
