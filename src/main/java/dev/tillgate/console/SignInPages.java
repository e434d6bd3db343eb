package dev.tillgate.console;

import static java.util.Objects.requireNonNullElse;

import dev.tillgate.http.Problems;
import dev.tillgate.platform.Ids;
import dev.tillgate.provider.Form;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.core.Response;

@Path(Console.ROOT)
public final class SignInPages {
    private static final String COOKIE = "tillgate_sign_in";

    private final Console console;
    private final Sessions sessions;
    private final Cookies cookies;
    private final Pages pages;

    SignInPages(Console console, Sessions sessions, Cookies cookies, Pages pages) {
        this.console = console;
        this.sessions = sessions;
        this.cookies = cookies;
        this.pages = pages;
    }

    @GET
    @Path("/sign-in")
    public Response form(RoutingContext http) {
        return pages.answer(
                http,
                null,
                view(token(http), requireNonNullElse(http.queryParams().get("next"), "")));
    }

    @POST
    @Path("/sign-in")
    public Response signIn(RoutingContext http) {
        String csrf = token(http);
        String next = "";
        try {
            Form form = Visit.form(http);
            next = Console.local(form.get("next"), "");
            Console.requireToken(http, csrf);
            sessions.begin(http, form.get("token"));
            return pages.answer(http, null, Outlet.to(next));
        } catch (RuntimeException e) {
            return pages.refuse(http, null, view(csrf, next), Problems.of(e));
        }
    }

    @POST
    @Path("/sign-out")
    public Response signOut(RoutingContext http) {
        return console.post(http, visit -> {
            sessions.end(visit);
            return Outlet.to("/sign-in");
        });
    }

    /** There is no session yet to hold the CSRF token, so it has a cookie of its own. */
    private String token(RoutingContext http) {
        String token = cookies.read(http, COOKIE, String.class).orElseGet(() -> Ids.token("csrf"));
        cookies.write(http, COOKIE, token, Sessions.LIFE);
        return token;
    }

    private static Outlet.View view(String csrf, String next) {
        return Outlet.view("sign-in", "", "Sign in").with("csrf", csrf).with("next", Console.local(next, ""));
    }
}
