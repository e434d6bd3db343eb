package dev.tillgate.console;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.tillgate.http.Problems;
import dev.tillgate.platform.Allowance;
import dev.tillgate.platform.Hashes;
import dev.tillgate.platform.Problem;
import dev.tillgate.tenant.Turns;
import io.vertx.ext.web.RoutingContext;
import jakarta.inject.Singleton;
import jakarta.ws.rs.core.Response;
import java.net.URLEncoder;
import java.time.Clock;
import java.time.Duration;
import java.util.function.Function;

/** What every console route does around its service: find the session, check the CSRF token, and turn failures into pages. */
@Singleton
final class Console {
    /** Every resource has this as its class path, or Jakarta REST would not fall back to the page for an unknown address. */
    static final String ROOT = "/console";

    private static final int REQUESTS_A_MINUTE = 1200;

    private final Sessions sessions;
    private final Pages pages;
    private final Turns turns;
    private final Allowance requests;

    Console(Sessions sessions, Pages pages, Turns turns, Clock clock) {
        this.turns = turns;
        this.sessions = sessions;
        this.pages = pages;
        this.requests = new Allowance(clock, REQUESTS_A_MINUTE, Duration.ofMinutes(1));
    }

    Response get(RoutingContext http, Function<Visit, Outlet> route) {
        String wanted = http.request().uri().substring(ROOT.length());
        return answer(
                http, wanted.length() <= 1 ? "/sign-in" : "/sign-in?next=" + URLEncoder.encode(wanted, UTF_8), route);
    }

    Response post(RoutingContext http, Function<Visit, Outlet> route) {
        return answer(http, "/sign-in", visit -> {
            requireToken(http, visit.session().csrf());
            return route.apply(visit);
        });
    }

    /** A button's action. It leads back to the form's {@code back}, else to {@code home}, and says how it went. */
    Response act(RoutingContext http, String home, Function<Visit, Flash> action) {
        return post(http, visit -> {
            String back = local(visit.form().get("back"), home);
            try {
                return new Outlet.Redirect(back, action.apply(visit));
            } catch (Problem refusal) {
                if (!isMendable(refusal)) {
                    throw refusal;
                }
                return new Outlet.Redirect(back, Flash.bad(refusal.detail()));
            }
        });
    }

    /** Whether the visitor can do something about it on the page that they came from. */
    static boolean isMendable(Problem refusal) {
        return refusal.status() == 409 || refusal.status() == 422 || refusal.status() == 429;
    }

    /** A path that the browser sent, if it is a plain one below the console's root. */
    static String local(String path, String fallback) {
        return path.matches("(/[\\w-]+){1,6}(\\?[\\w%&=+.*:~-]*)?") ? path : fallback;
    }

    static void requireToken(RoutingContext http, String expected) {
        // A sibling subdomain can plant cookies, so the browser's own word on where the form was counts too.
        String site = requireNonNullElse(http.request().getHeader("Sec-Fetch-Site"), "same-origin");
        if (!site.equals("same-origin") || !Hashes.same(Visit.form(http).get("csrf"), expected)) {
            throw Problem.denied(
                    "This form is out of date or came from another site. Load the page again, then retry.");
        }
    }

    private Response answer(RoutingContext http, String signIn, Function<Visit, Outlet> route) {
        Visit visit = null;
        try {
            visit = sessions.resume(http).orElse(null);
            if (visit == null) {
                return pages.answer(http, null, Outlet.to(signIn));
            }
            if (!requests.take(
                    visit.caller().isOperator() ? "operator" : visit.caller().anyScopeTenant())) {
                throw Problem.tooMany("Too many pages were asked for at once. Wait a moment.", 5);
            }
            if (http.normalizedPath().contains("%00")) {
                throw noSuchPage();
            }
            Visit known = visit;
            return pages.answer(http, visit, turns.take(visit.caller(), () -> route.apply(known)));
        } catch (RuntimeException e) {
            return pages.refuse(http, visit, Outlet.view("error", "", "That didn't work"), Problems.of(e));
        }
    }

    static Problem noSuchPage() {
        return new Problem(404, "not-found", "There is no such page. Check the address, or search for what you need.");
    }
}
