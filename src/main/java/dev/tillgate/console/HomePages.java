package dev.tillgate.console;

import static java.util.Objects.requireNonNull;

import dev.tillgate.history.Overview;
import dev.tillgate.history.Search;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.core.Response;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;

@Path(Console.ROOT)
public final class HomePages {
    private static final Map<String, Duration> RANGES =
            Map.of("1h", Duration.ofHours(1), "24h", Duration.ofDays(1), "7d", Duration.ofDays(7));
    private static final Map<String, String> PATHS = Map.of(
            "payment",
            "/payments/",
            "request",
            "/webhooks/",
            "delivery",
            "/deliveries/",
            "endpoint",
            "/endpoints/",
            "source",
            "/sources/",
            "key",
            "/keys#",
            "tenant",
            "/tenants/");

    private final Console console;
    private final Overview overview;
    private final Attention attention;
    private final Search search;
    private final Clock clock;

    /** {@code behindTenant} is whether the operator must open the hit's tenant to see it. */
    record Result(Search.Hit hit, String path, boolean behindTenant) {}

    HomePages(Console console, Overview overview, Attention attention, Search search, Clock clock) {
        this.console = console;
        this.overview = overview;
        this.attention = attention;
        this.search = search;
        this.clock = clock;
    }

    @GET
    public Response overview(RoutingContext http) {
        return console.get(http, visit -> {
            String range = RANGES.containsKey(visit.query("range")) ? visit.query("range") : "24h";
            Chart.Span span = new Chart.Span(clock.instant().minus(requireNonNull(RANGES.get(range))), clock.instant());
            List<Chart> charts = new ArrayList<>();
            if (visit.may("inbound:read")) {
                charts.add(Charts.webhooks(overview.requests(visit.caller(), span.from()), span));
            }
            if (visit.sees("deliveries:read")) {
                List<Overview.Sent> sent = overview.deliveries(visit.caller(), span.from());
                charts.addAll(List.of(Charts.deliveries(sent, span), Charts.latency(sent, span)));
            }
            return Outlet.view("overview", "overview", "Overview")
                    .with("query", new Query("", Map.of("range", range)))
                    .with("ranges", List.of("1h", "24h", "7d"))
                    .with("attention", attention.of(visit))
                    .with("charts", charts)
                    .with(
                            "quiet",
                            charts.stream().allMatch(chart -> chart.bars().isEmpty()));
        });
    }

    /** A single result opens at once, unless the link asks for the list. */
    @GET
    @Path("/search")
    public Response search(RoutingContext http) {
        return console.get(http, visit -> {
            List<Result> results = search.find(visit.caller(), visit.query("q")).stream()
                    .map(hit -> new Result(
                            hit,
                            PATHS.get(hit.kind()) + hit.id(),
                            visit.tenant() == null
                                    && hit.tenantId() != null
                                    && !Set.of("request", "tenant").contains(hit.kind())))
                    .toList();
            if (results.size() == 1
                    && !results.get(0).behindTenant()
                    && visit.query("list").isEmpty()) {
                return Outlet.to(results.get(0).path());
            }
            return Outlet.view("search", "", "Search").with("results", results).with("read", Search.REQUESTS_READ);
        });
    }

    @GET
    @Path("/{unknown:.+}")
    public Response notFound(RoutingContext http) {
        return console.get(http, visit -> {
            throw Console.noSuchPage();
        });
    }

    @POST
    @Path("/{unknown:.+}")
    public Response notFoundToPost(RoutingContext http) {
        return notFound(http);
    }
}
