package dev.tillgate.inbound;

import dev.tillgate.http.Bodies;
import dev.tillgate.http.Continuations;
import dev.tillgate.http.Problems;
import dev.tillgate.http.Upload;
import dev.tillgate.platform.Problem;
import dev.tillgate.platform.Settings;
import dev.tillgate.platform.Shares;
import dev.tillgate.source.Source;
import dev.tillgate.source.SourceCache;
import io.vertx.core.http.HttpMethod;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * Takes {@code POST /webhooks/…} as far as a whole body for a known source. It is a plain Vert.x route, since Jakarta REST
 * would refuse a garbled content type before the request could be archived.
 */
@Singleton
final class WebhookRoute {
    // With the overhead that each request is charged, one source can have about three thousand waiting.
    private final Shares memory = new Shares(48 << 20);
    private final SourceCache sources;
    private final Reception reception;
    private final Settings settings;
    private final Clock clock;

    WebhookRoute(SourceCache sources, Reception reception, Settings settings, Clock clock) {
        this.sources = sources;
        this.reception = reception;
        this.settings = settings;
        this.clock = clock;
    }

    void route(@Observes Router router) {
        router.route(WebhookPath.ROOT + "*").order(Bodies.ROUTE_ORDER).handler(this::handle);
    }

    private void handle(RoutingContext http) {
        WebhookPath path = WebhookPath.parse(http.normalizedPath());
        if (path == null) {
            refuse(
                    http,
                    new Problem(
                            404,
                            "not-found",
                            "The path names no provider. Use the path that the source's creation answered."));
        } else if (!http.request().method().equals(HttpMethod.POST)) {
            http.response().putHeader("Allow", "POST");
            refuse(http, new Problem(405, "method-not-allowed", "Webhooks are sent with POST."));
        } else if (!settings.ingests()) {
            refuse(http, Problem.unavailable("This replica takes no webhooks: its TILLGATE_ROLES lacks ingest."));
        } else {
            CompletableFuture<Optional<Source>> source = sources.find(path.sourceKey())
                    .thenCompose(found -> found.isPresent()
                            ? CompletableFuture.completedFuture(found)
                            : sources.recheck(path.sourceKey()));
            if (!source.isDone()) {
                http.request().pause();
            }
            Continuations.onThisLoop(source, (found, failure) -> {
                if (failure != null) {
                    refuse(http, Problems.of(failure));
                } else if (found.filter(it -> path.leadsTo(it, clock.instant())).isEmpty()) {
                    refuse(
                            http,
                            new Problem(
                                    404,
                                    "not-found",
                                    "There is no " + path.provider()
                                            + " source at this path. Use the path that the source's creation answered."));
                } else {
                    Upload upload = new Upload(http, memory, found.get().id());
                    upload.read(body -> reception.receive(http, found.get(), path, body, upload::release));
                }
            });
        }
    }

    private void refuse(RoutingContext http, Problem problem) {
        new Upload(http, memory, "").refuse(problem);
    }
}
