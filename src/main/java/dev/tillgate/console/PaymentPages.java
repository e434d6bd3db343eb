package dev.tillgate.console;

import static java.util.Objects.requireNonNullElse;

import dev.tillgate.history.Horizon;
import dev.tillgate.history.Timeline;
import dev.tillgate.lifecycle.Status;
import dev.tillgate.payment.PaymentActions;
import dev.tillgate.payment.PaymentView;
import dev.tillgate.payment.Payments;
import dev.tillgate.platform.Page;
import dev.tillgate.reconcile.Refresh;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.core.Response;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

@Path(Console.ROOT)
public final class PaymentPages {
    private final Console console;
    private final Payments payments;
    private final PaymentActions actions;
    private final Refresh refresh;
    private final Timeline timeline;
    private final Horizon horizon;
    private final Exports exports;

    PaymentPages(
            Console console,
            Payments payments,
            PaymentActions actions,
            Refresh refresh,
            Timeline timeline,
            Horizon horizon,
            Exports exports) {
        this.console = console;
        this.payments = payments;
        this.actions = actions;
        this.refresh = refresh;
        this.timeline = timeline;
        this.horizon = horizon;
        this.exports = exports;
    }

    @GET
    @Path("/payments")
    public Response list(RoutingContext http) {
        return console.get(
                http,
                visit -> query(visit)
                        .view("payments", "payments", "Payments", page(visit, query(visit)))
                        .with(
                                "statuses",
                                Stream.of(Status.values()).map(Status::code).toList()));
    }

    @GET
    @Path("/payments.csv")
    public Response export(RoutingContext http) {
        return console.get(
                http, visit -> exports.csv(visit, query(visit), Exports.PAYMENTS, query -> page(visit, query)));
    }

    @GET
    @Path("/reviews")
    public Response reviews(RoutingContext http) {
        return console.get(http, visit -> {
            Query query = Query.of(visit, "/reviews");
            return query.view(
                    "reviews",
                    "reviews",
                    "Reviews",
                    payments.list(
                            visit.caller(), query.and("needs_review", "true").filters()));
        });
    }

    @GET
    @Path("/payments/{id}")
    public Response show(RoutingContext http, String id) {
        return console.get(http, visit -> {
            PaymentView payment = payments.get(visit.caller(), id);
            return Outlet.view("payment", "payments", requireNonNullElse(payment.reference(), id))
                    .with("payment", payment)
                    .with("story", Story.of(payment, timeline.of(visit.caller(), id)));
        });
    }

    @POST
    @Path("/payments/{id}/resolve")
    public Response resolve(RoutingContext http, String id) {
        return act(http, id, visit -> {
            actions.resolve(visit.caller(), id, visit.input("review_id", "action", "note"));
            return Flash.good(
                    visit.form().get("action").equals("accept")
                            ? "The review is accepted."
                            : "The review is dismissed.");
        });
    }

    @POST
    @Path("/payments/{id}/resend")
    public Response resend(RoutingContext http, String id) {
        return act(
                http,
                id,
                visit -> actions.resend(visit.caller(), id, visit.input()).count() == 0
                        ? Flash.bad(
                                "No endpoint takes this event. Add one, or widen an endpoint's events, then resend.")
                        : Flash.good("The latest event is on its way again."));
    }

    @POST
    @Path("/payments/{id}/refresh")
    public Response refresh(RoutingContext http, String id) {
        return act(
                http,
                id,
                visit -> Flash.good("The PSP is being asked. The status is now "
                        + refresh.refresh(visit.caller(), id, visit.input())
                                .await()
                                .status()
                                .code() + "."));
    }

    @POST
    @Path("/payments/{id}/cancel")
    public Response cancel(RoutingContext http, String id) {
        return act(http, id, visit -> {
            actions.cancel(visit.caller(), id, visit.input());
            return Flash.good("The payment is canceled here. If the PSP takes the money after all, it still succeeds.");
        });
    }

    private Response act(RoutingContext http, String id, Function<Visit, Flash> action) {
        return console.act(http, Console.local("/payments/" + id, ""), action);
    }

    private Page<PaymentView> page(Visit visit, Query query) {
        return Set.of("initiated", "succeeded").contains(query.value("status"))
                ? horizon.page(visit.caller(), Horizon.Log.PAYMENT, query.parameters(), payments::list)
                : payments.list(visit.caller(), query.filters());
    }

    private static Query query(Visit visit) {
        return Query.of(visit, "/payments", "status", "from", "to");
    }
}
