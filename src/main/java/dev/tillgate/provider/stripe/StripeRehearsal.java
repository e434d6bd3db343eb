package dev.tillgate.provider.stripe;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.tillgate.lifecycle.Kind;
import dev.tillgate.platform.Json;
import dev.tillgate.provider.Account;
import dev.tillgate.provider.Rehearsal;
import dev.tillgate.provider.WebhookRequest;
import java.math.BigDecimal;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The event that Stripe would send for a scene. */
record StripeRehearsal(Rehearsal rehearsal, Account account) {

    Optional<WebhookRequest> request() {
        ObjectNode object = Json.object()
                .put("id", rehearsal.providerRef())
                .put("amount", amount())
                .put("currency", rehearsal.amount().currency().toLowerCase(Locale.ROOT));
        object.putObject("metadata").put(account.referenceKey(), rehearsal.reference());
        String type = rehearsal.kind() == Kind.PAYOUT ? payout(object) : payment(object);
        if (type == null) {
            return Optional.empty();
        }
        String id = "evt_" + rehearsal.eventId();
        ObjectNode event = Json.object()
                .put("id", id)
                .put("object", "event")
                .put("type", type)
                .put("created", rehearsal.at().getEpochSecond())
                .put("livemode", account.live());
        event.putObject("data").set("object", object);
        return Optional.of(account.sign(Stripe.SCHEME, id, rehearsal.at(), Json.bytes(event)));
    }

    /** A session's id stands in for its intent's, so that any scene finds the payment whatever came before. */
    private String payment(ObjectNode object) {
        return switch (rehearsal.scene()) {
            case PROCESSING -> as(object, "payment_intent.processing", "processing");
            case AUTHORIZED ->
                as(
                        object.put("amount_capturable", amount()),
                        "payment_intent.amount_capturable_updated",
                        "requires_capture");
            case SUCCEEDED -> as(object.put("amount_received", amount()), "payment_intent.succeeded", "succeeded");
            case FAILED -> {
                object.putObject("last_payment_error")
                        .put("code", "card_declined")
                        .put("charge", "ch_" + rehearsal.eventId());
                yield as(object, "payment_intent.payment_failed", "requires_payment_method");
            }
            case CANCELED -> as(object.put("cancellation_reason", "abandoned"), "payment_intent.canceled", "canceled");
            case REFUNDED ->
                Fields.refundsFromCharge(account)
                        ? as(child(object, "ch_").put("amount_refunded", amount()), "charge.refunded", "succeeded")
                        : as(child(object, "re_"), "refund.created", "succeeded");
            case DISPUTED ->
                as(child(object, "dp_").put("reason", "fraudulent"), "charge.dispute.created", "needs_response");
        };
    }

    private @Nullable String payout(ObjectNode object) {
        return switch (rehearsal.scene()) {
            case PROCESSING -> as(object, "payout.updated", "in_transit");
            case SUCCEEDED -> as(object, "payout.paid", "paid");
            case FAILED -> as(object.put("failure_code", "account_closed"), "payout.failed", "failed");
            case CANCELED -> as(object, "payout.canceled", "canceled");
            default -> null;
        };
    }

    private ObjectNode child(ObjectNode object, String prefix) {
        return object.put("id", prefix + rehearsal.eventId()).put("payment_intent", rehearsal.providerRef());
    }

    private BigDecimal amount() {
        return Fields.units(account).count(rehearsal.amount());
    }

    private static String as(ObjectNode object, String type, String status) {
        object.put("status", status);
        return type;
    }
}
