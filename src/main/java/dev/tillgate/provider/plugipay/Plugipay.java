package dev.tillgate.provider.plugipay;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.auto.service.AutoService;
import dev.tillgate.lifecycle.Kind;
import dev.tillgate.platform.Json;
import dev.tillgate.platform.Times;
import dev.tillgate.provider.Account;
import dev.tillgate.provider.Payload;
import dev.tillgate.provider.Pointers;
import dev.tillgate.provider.Provider;
import dev.tillgate.provider.Reading;
import dev.tillgate.provider.Rehearsal;
import dev.tillgate.provider.SchemeProvider;
import dev.tillgate.provider.Setup;
import dev.tillgate.provider.WebhookRequest;
import dev.tillgate.signature.Dialect;
import dev.tillgate.signature.Dialect.Label;
import dev.tillgate.signature.Layout;
import dev.tillgate.signature.Scheme;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** Plugipay, whose manual lists its events but not the fields of their {@code data}. */
@AutoService(Provider.class)
public final class Plugipay extends SchemeProvider {
    // Plugipay's own verifiers split on the comma and the space together.
    private static final Scheme SCHEME =
            Scheme.hmac("Plugipay-Signature", new Layout(", ", "t=", "v1=", false), "{timestamp}.{body}");
    private static final Pattern VERSIONED = Pattern.compile("^plugipay\\.|\\.v1$");

    public Plugipay() {
        super(
                "plugipay",
                Dialect.of(SCHEME).with("Plugipay-Event-Id", Label.EVENT_ID),
                new Setup(
                        "Plugipay",
                        "The endpoint's signing secret",
                        List.of(),
                        Shape.SETTINGS,
                        List.of(
                                "payment.*",
                                "refund.*",
                                "checkout_session.*",
                                "subscription.*",
                                "invoice.paid",
                                "payout.*"),
                        "The id of the payment, checkout session, subscription or payout"));
    }

    @Override
    public void check(Account account) {
        Shape.of(account);
    }

    @Override
    public Reading read(WebhookRequest request, Account account) {
        Payload body = request.json();
        String type = body.text("/type");
        Instant at = requireNonNullElse(
                body.optionalTime(Pointers.of("/createdAt", "/occurredAt").in(body)), request.receivedAt());
        return Reading.of(
                body.optionalText("/id"),
                type,
                new Event(body, Shape.of(account), at)
                        .notices(VERSIONED.matcher(type).replaceAll("")));
    }

    @Override
    public Optional<WebhookRequest> rehearse(Rehearsal rehearsal, Account account) {
        boolean payout = rehearsal.kind() == Kind.PAYOUT;
        String type =
                switch (rehearsal.scene()) {
                    case PROCESSING -> payout ? "payout.initiated" : "payment.updated";
                    case SUCCEEDED -> payout ? "payout.paid" : "payment.succeeded";
                    case FAILED -> payout ? "payout.failed" : "payment.failed";
                    case AUTHORIZED, CANCELED -> payout ? null : "payment.updated";
                    case REFUNDED -> payout ? null : "refund.succeeded";
                    case DISPUTED -> null;
                };
        if (type == null) {
            return Optional.empty();
        }
        ObjectNode body = Json.object()
                .put("id", "evt_" + rehearsal.eventId())
                .put("type", type)
                .put("createdAt", Times.format(rehearsal.at()));
        Shape shape = Shape.of(account);
        boolean refund = rehearsal.scene() == Rehearsal.Scene.REFUNDED;
        shape.id().put(body, refund ? "re_" + rehearsal.eventId() : rehearsal.providerRef());
        shape.payment().put(body, refund ? rehearsal.providerRef() : null);
        shape.status().put(body, refund ? "succeeded" : rehearsal.scene().code());
        shape.reference().put(body, rehearsal.reference());
        shape.put(body, rehearsal.amount());
        return signed(body, rehearsal, account);
    }
}
