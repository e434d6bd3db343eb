package dev.tillgate.provider.plugipay;

import static java.util.Objects.requireNonNullElse;

import dev.tillgate.lifecycle.Fact;
import dev.tillgate.lifecycle.Kind;
import dev.tillgate.lifecycle.SubscriptionStatus;
import dev.tillgate.provider.Effect;
import dev.tillgate.provider.Notice;
import dev.tillgate.provider.Payload;
import dev.tillgate.provider.StatusTable;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One event. A payment's id is its charge's, and a checkout session stands in until that id is known. */
record Event(Payload body, Shape shape, Instant at) {
    private static final StatusTable PAYMENT_STATUSES = new StatusTable(Map.of(
            "processing", Effect.PROCESSING,
            "authorized", Effect.AUTHORIZED,
            "succeeded", Effect.SUCCEEDED,
            "failed", Effect.FAILED,
            "canceled", Effect.CANCELED,
            "expired", Effect.EXPIRED));

    List<Notice> notices(String type) {
        return switch (type) {
            case "payment.succeeded", "payment.captured" -> payment(Effect.SUCCEEDED);
            case "payment.failed" -> payment(Effect.FAILED);
            case "payment.updated" -> payment(PAYMENT_STATUSES.effect(status()));
            // A buyer who chose a bank transfer has completed the session without having paid.
            case "checkout_session.completed" -> session(Effect.PROCESSING);
            case "checkout_session.async_payment_succeeded" -> session(Effect.SUCCEEDED);
            case "checkout_session.async_payment_failed" -> session(Effect.FAILED);
            case "checkout_session.expired" -> session(Effect.EXPIRED);
            case "refund.succeeded" -> refund("succeeded");
            case "refund.failed" -> refund("failed");
            case "refund.created", "refund.updated" -> refund(status());
            case "invoice.paid" -> invoice();
            case "subscription.created", "subscription.updated" -> subscription(status());
            case "subscription.past_due" -> subscription("past_due");
            case "subscription.deleted" -> subscription("canceled");
            case "payout.initiated" -> payout(new Fact.Processing());
            case "payout.paid" -> payout(new Fact.Succeeded(id(), shape.money(body)));
            // A bank can send money back after it was reported paid.
            case "payout.failed" -> payout(new Fact.FailedOrReversed(id(), reason()));
            default -> List.of();
        };
    }

    private List<Notice> payment(Effect effect) {
        if (effect == Effect.IGNORED) {
            return List.of();
        }
        String session = shape.session().optionalText(body);
        Notice notice = Notice.about(id(), session);
        if (effect == Effect.SUCCEEDED) {
            return List.of(charge(session == null ? notice : notice.stating(new Fact.SameCharge(id(), session)), id()));
        }
        // A renewal's failure carries the reference of the first payment, which it is not about.
        boolean recurring = shape.subscription().optionalText(body) != null;
        return List.of((recurring ? notice : referenced(notice)).stating(facts(effect, id())));
    }

    private List<Notice> session(Effect effect) {
        String payment = shape.payment().optionalText(body);
        Notice notice = referenced(Notice.about(payment, id()));
        if (payment != null && (effect == Effect.SUCCEEDED || effect == Effect.PROCESSING)) {
            notice = notice.stating(new Fact.SameCharge(payment, id()));
        }
        return List.of(notice.stating(facts(effect, requireNonNullElse(payment, id()))));
    }

    /** Without its payment, a first invoice could not be told from a renewal of a payment that is already paid. */
    private List<Notice> invoice() {
        String payment = shape.payment().optionalText(body);
        return payment == null ? List.of() : List.of(charge(Notice.about(payment, id()), payment));
    }

    private Notice charge(Notice notice, String chargeId) {
        Notice paid = referenced(notice).stating(facts(Effect.SUCCEEDED, chargeId));
        String subscription = shape.subscription().optionalText(body);
        return subscription == null ? paid : paid.firstOrRenewing(subscription);
    }

    private List<Notice> refund(String status) {
        if (!Set.of("succeeded", "failed", "canceled").contains(status)) {
            return List.of();
        }
        String payment = shape.payment().text(body);
        return List.of(Notice.about(payment)
                .stating(
                        status.equals("succeeded")
                                ? new Fact.Refunded(id(), payment, shape.money(body), reason())
                                : new Fact.RefundFailed(
                                        id(),
                                        payment,
                                        body.has(shape.amount().in(body)) ? shape.money(body) : null,
                                        reason())));
    }

    private List<Notice> subscription(String status) {
        return Stream.of(SubscriptionStatus.ACTIVE, SubscriptionStatus.PAST_DUE, SubscriptionStatus.CANCELED)
                .filter(standing -> standing.code().equals(status))
                .map(standing -> referenced(Notice.about(id()))
                        .stating(new Fact.SubscriptionChanged(id(), standing, reason(), at)))
                .toList();
    }

    private List<Notice> payout(Fact fact) {
        return List.of(referenced(Notice.about(id())).ofKind(Kind.PAYOUT).stating(fact));
    }

    private List<Fact> facts(Effect effect, String chargeId) {
        return effect.facts(chargeId, () -> shape.money(body), reason());
    }

    private Notice referenced(Notice notice) {
        return notice.referenced(shape.reference().optionalText(body));
    }

    private @Nullable String reason() {
        return shape.reason().optionalText(body);
    }

    private String status() {
        return requireNonNullElse(shape.status().optionalText(body), "").toLowerCase(Locale.ROOT);
    }

    private String id() {
        return shape.id().text(body);
    }
}
