package dev.tillgate.provider.paypal;

import static java.util.Objects.requireNonNullElse;

import dev.tillgate.provider.Notice;
import dev.tillgate.provider.Payload;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One of PayPal's events, from a webhook or from the API. */
record Event(Payload body) {

    @Nullable
    String id() {
        return body.optionalText("/id");
    }

    String type() {
        return body.text("/event_type");
    }

    Payload resource() {
        return body.at("/resource");
    }

    /** What the resource is; null for an event of no interest. */
    @Nullable
    Resource kind() {
        String type = type();
        return switch (type) {
            case "CHECKOUT.ORDER.APPROVED",
                    "CHECKOUT.ORDER.COMPLETED",
                    "CHECKOUT.ORDER.SAVED",
                    "CHECKOUT.ORDER.VOIDED",
                    "CHECKOUT.ORDER.DECLINED",
                    "CHECKOUT.PAYMENT-APPROVAL.REVERSED" -> Resource.ORDER;
            case "PAYMENT.AUTHORIZATION.CREATED", "PAYMENT.AUTHORIZATION.VOIDED" -> Resource.AUTHORIZATION;
            case "PAYMENT.CAPTURE.PENDING",
                    "PAYMENT.CAPTURE.COMPLETED",
                    "PAYMENT.CAPTURE.DECLINED",
                    "PAYMENT.CAPTURE.DENIED" -> Resource.CAPTURE;
            case "PAYMENT.CAPTURE.REFUNDED",
                    "PAYMENT.REFUND.PENDING",
                    "PAYMENT.REFUND.COMPLETED",
                    "PAYMENT.REFUND.FAILED" -> Resource.REFUND;
            case "PAYMENT.CAPTURE.REVERSED" -> Resource.REVERSAL;
            case "PAYMENT.SALE.PENDING", "PAYMENT.SALE.COMPLETED", "PAYMENT.SALE.DENIED" -> Resource.SALE;
            case "PAYMENT.SALE.REFUNDED" -> Resource.SALE_REFUND;
            case "PAYMENT.SALE.REVERSED" -> Resource.SALE_REVERSAL;
            case "CUSTOMER.DISPUTE.CREATED", "CUSTOMER.DISPUTE.UPDATED", "CUSTOMER.DISPUTE.RESOLVED" ->
                Resource.DISPUTE;
            default ->
                type.startsWith("BILLING.SUBSCRIPTION.")
                        ? Resource.SUBSCRIPTION
                        : type.startsWith("PAYMENT.PAYOUTS-ITEM.") ? Resource.PAYOUT : null;
        };
    }

    List<Notice> notices(Instant fallbackTime) {
        Resource kind = kind();
        if (kind == null) {
            return List.of();
        }
        String type = type();
        String verb = type.substring(type.lastIndexOf('.') + 1);
        // These say more than the resource's own status does.
        boolean typeDecides = kind == Resource.SUBSCRIPTION
                ? verb.equals("FAILED") || verb.endsWith("ACTIVATED")
                : kind == Resource.ORDER && (verb.equals("DECLINED") || verb.equals("REVERSED"));
        Instant at =
                requireNonNullElse(body.optionalTime("/create_time"), Resource.changedAt(resource(), fallbackTime));
        return List.of(kind.read(resource(), typeDecides ? verb : Resource.status(resource(), verb), at));
    }
}
