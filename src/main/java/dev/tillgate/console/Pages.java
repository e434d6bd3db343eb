package dev.tillgate.console;

import dev.tillgate.platform.Problem;
import dev.tillgate.platform.Version;
import io.quarkus.qute.Engine;
import io.quarkus.qute.TemplateInstance;
import io.vertx.ext.web.RoutingContext;
import jakarta.inject.Singleton;
import jakarta.ws.rs.core.Response;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Turns an outlet into a response, with the headers that keep other people's text from acting as code. */
@Singleton
final class Pages {
    private static final String FLASH = "tillgate_flash";
    private static final Duration FLASH_LIFE = Duration.ofMinutes(1);
    private static final String POLICY =
            "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
                    + "form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

    private final Engine engine;
    private final Cookies cookies;

    /** A flash is for one session's eyes. */
    record Carried(String sessionId, Flash flash) {}

    Pages(Engine engine, Cookies cookies) {
        this.engine = engine;
        this.cookies = cookies;
    }

    Response answer(RoutingContext http, @Nullable Visit visit, Outlet outlet) {
        return begin(http, visit, outlet)
                .header("Content-Security-Policy", POLICY)
                .header("X-Content-Type-Options", "nosniff")
                .header("Referrer-Policy", "same-origin")
                .header("Cache-Control", "no-store")
                .build();
    }

    Response refuse(RoutingContext http, @Nullable Visit visit, Outlet.View view, Problem problem) {
        if (problem.retryAfterSeconds() > 0) {
            http.response().putHeader("Retry-After", Integer.toString(problem.retryAfterSeconds()));
        }
        return answer(http, visit, view.saying(Flash.bad(problem.detail()), problem.status()));
    }

    private Response.ResponseBuilder begin(RoutingContext http, @Nullable Visit visit, Outlet outlet) {
        if (outlet instanceof Outlet.Redirect redirect) {
            if (redirect.flash() != null && visit != null) {
                cookies.write(http, FLASH, new Carried(visit.session().id(), redirect.flash()), FLASH_LIFE);
            }
            return Response.status(303).header("Location", Console.ROOT + redirect.path());
        }
        if (outlet instanceof Outlet.Download file) {
            return Response.ok(file.content(), file.type())
                    .header("Content-Disposition", "attachment; filename=\"" + file.filename() + "\"");
        }
        Outlet.View view = (Outlet.View) outlet;
        TemplateInstance page = engine.getTemplate("console/" + view.template())
                .data("visit", visit)
                .data("section", view.section())
                .data("title", view.title())
                .data("version", Version.NUMBER)
                .data("flash", visit == null ? null : takeFlash(http, visit));
        view.data().forEach(page::data);
        return Response.status(view.status()).type("text/html;charset=UTF-8").entity(page.render());
    }

    private @Nullable Flash takeFlash(RoutingContext http, Visit visit) {
        // htmx keeps only a part of the page, so the message would be lost.
        Optional<Carried> carried = http.request().getHeader("HX-Request") == null
                ? cookies.read(http, FLASH, Carried.class)
                : Optional.empty();
        carried.ifPresent(unused -> cookies.clear(http, FLASH));
        return carried.filter(it -> it.sessionId().equals(visit.session().id()))
                .map(Carried::flash)
                .orElse(null);
    }
}
