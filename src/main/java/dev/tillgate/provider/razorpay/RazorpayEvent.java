package dev.tillgate.provider.razorpay;

import dev.tillgate.lifecycle.DisputeStatus;
import dev.tillgate.lifecycle.Fact;
import dev.tillgate.lifecycle.Money;
import dev.tillgate.lifecycle.SubscriptionStatus;
import dev.tillgate.provider.Account;
import dev.tillgate.provider.Echoes;
import dev.tillgate.provider.Notice;
import dev.tillgate.provider.Payload;
import java.time.Instant;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** One event, whose payload holds a snapshot of each entity that it concerns. */
record RazorpayEvent(String type, Payload payload, Instant at, Account account) {

    /** The type and the ids of its entities. */
    String subject() {
        return Stream.of("payment", "refund", "dispute", "payment_link", "subscription", "payout")
                .map(name -> entity(name).textOr("/id", ""))
                .collect(Collectors.joining(":", type + ":", ""));
    }

    List<Notice> notices() {
        String verb = type.substring(type.lastIndexOf('.') + 1);
        return switch (type) {
            case "payment.authorized", "payment.captured", "payment.failed" -> List.of(payment(verb));
            case "order.paid", "invoice.paid", "payment_link.paid", "payment_link.partially_paid" ->
                List.of(payment("captured"));
            case "payment_link.cancelled" -> List.of(link().stating(new Fact.Canceled(null)));
            case "payment_link.expired" -> List.of(link().stating(Fact.Canceled.EXPIRED));
            case "refund.created", "refund.processed", "refund.failed", "refund.speed_changed" ->
                List.of(after(entity("refund"))
                        .stating(
                                Payments.wasNeverCaptured(entity("payment"))
                                        ? List.of()
                                        : Payments.refund(entity("refund"), verb, currency())));
            case "subscription.charged" ->
                entity("payment").has("/id")
                        ? List.of(cycle(), subscription("active"))
                        : List.of(subscription("active"));
            default -> {
                if (type.equals("payout." + verb)) {
                    yield List.of(Payouts.payout(entity("payout"), verb, account));
                }
                if (type.startsWith("payment.dispute.")) {
                    yield List.of(after(entity("dispute")).stating(dispute(verb)));
                }
                yield type.startsWith("subscription.") ? List.of(subscription(verb)) : List.of();
            }
        };
    }

    private Notice payment(String fallbackStatus) {
        Payload payment = entity("payment");
        Payload order = entity("order");
        Payload link = entity("payment_link");
        Notice own = Payments.payment(payment, fallbackStatus, account);
        String echo = Echoes.best(
                link.optionalText("/reference_id"),
                Echoes.in(order.at("/notes"), account),
                order.optionalText("/receipt"));
        return Notice.about(Stream.concat(
                                own.refs().stream(), Stream.of(order.optionalText("/id"), link.optionalText("/id")))
                        .toArray(String[]::new))
                .referenced(payment.has("/invoice_id") ? null : Echoes.best(own.merchantReference(), echo))
                .stating(own.facts());
    }

    /** A refund or dispute comes with its payment, whose snapshot states the success. */
    private Notice after(Payload entity) {
        return entity("payment").has("/status") ? payment("") : Notice.about(entity.text("/payment_id"));
    }

    private Notice link() {
        Payload link = entity("payment_link");
        return Notice.about(link.text("/id"), link.optionalText("/order_id"))
                .referenced(link.optionalText("/reference_id"));
    }

    /** The one event that makes a renewal: no other names both the payment and its subscription. */
    private Notice cycle() {
        Payload subscription = entity("subscription");
        Notice notice = Payments.payment(entity("payment"), "captured", account);
        if (notice.facts().stream().noneMatch(Fact.Succeeded.class::isInstance)) {
            return notice.referenced(null);
        }
        String id = subscription.text("/id");
        return (subscription.wholeOr("/paid_count", 1) > 1 ? notice.renewing(id) : notice.firstOrRenewing(id))
                .referenced(Echoes.in(subscription.at("/notes"), account));
    }

    private Notice subscription(String fallbackStatus) {
        Payload subscription = entity("subscription");
        String id = subscription.text("/id");
        String status = subscription.textOr("/status", fallbackStatus);
        SubscriptionStatus standing =
                switch (status) {
                    case "active", "activated", "resumed" -> SubscriptionStatus.ACTIVE;
                    case "pending", "paused" -> SubscriptionStatus.PAST_DUE;
                    case "halted" -> SubscriptionStatus.REVOKED;
                    case "cancelled", "completed" -> SubscriptionStatus.CANCELED;
                    default -> null;
                };
        Notice notice = Notice.about(id).referenced(Echoes.in(subscription.at("/notes"), account));
        return standing == null ? notice : notice.stating(new Fact.SubscriptionChanged(id, standing, status, at));
    }

    private Fact dispute(String verb) {
        Payload dispute = entity("dispute");
        long deducted = dispute.wholeOr("/amount_deducted", 0);
        DisputeStatus status =
                switch (verb) {
                    case "won" -> DisputeStatus.WON;
                    case "lost" -> DisputeStatus.LOST;
                    case "closed" -> deducted > 0 ? DisputeStatus.LOST : DisputeStatus.WON;
                    default ->
                        dispute.is("/phase", "fraud") || dispute.is("/phase", "retrieval")
                                ? DisputeStatus.WARNING
                                : DisputeStatus.OPENED;
                };
        // What is deducted may include a fee, which is no part of the charge.
        long claimed = dispute.wholeOr("/amount", deducted);
        long amount = status == DisputeStatus.LOST && deducted > 0 ? Math.min(deducted, claimed) : claimed;
        return new Fact.Disputed(
                dispute.text("/id"),
                dispute.text("/payment_id"),
                status,
                amount == 0 ? null : new Money(amount, dispute.textOr("/currency", currency())),
                dispute.optionalText("/reason_code"),
                dispute.optionalTime("/respond_by"),
                at);
    }

    private String currency() {
        return entity("payment").textOr("/currency", "INR");
    }

    private Payload entity(String name) {
        return payload.at("/" + name + "/entity");
    }
}
