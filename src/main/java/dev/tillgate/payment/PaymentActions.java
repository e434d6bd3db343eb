package dev.tillgate.payment;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.tillgate.delivery.Outbox;
import dev.tillgate.event.Event;
import dev.tillgate.event.EventStore;
import dev.tillgate.lifecycle.Kind;
import dev.tillgate.lifecycle.Lifecycle;
import dev.tillgate.lifecycle.Review;
import dev.tillgate.lifecycle.Status;
import dev.tillgate.lifecycle.Step;
import dev.tillgate.platform.Db;
import dev.tillgate.platform.Input;
import dev.tillgate.platform.Problem;
import dev.tillgate.tenant.Audit;
import dev.tillgate.tenant.Caller;
import dev.tillgate.tenant.Scope;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** What a person can do to a payment: cancel it, settle a review, or have its latest event sent again. */
@Singleton
public final class PaymentActions {
    private final Db db;
    private final Books books;
    private final Outbox outbox;
    private final Audit audit;

    /** The deliveries that a resend made. */
    public record Resent(String eventId, int count, List<String> deliveryIds) {}

    PaymentActions(Db db, Books books, Outbox outbox, Audit audit) {
        this.db = db;
        this.books = books;
        this.outbox = outbox;
        this.audit = audit;
    }

    /** Canceling twice is no error. */
    public PaymentView cancel(Caller caller, String id, Input input) {
        String reason = input.allow("reason").optionalText("reason", 255);
        return change(caller, id, payment -> {
            Status status = payment.state().status();
            if (payment.state().kind() == Kind.PAYOUT) {
                throw Problem.conflict("Only the PSP closes a payout. Cancel it there, and its word will arrive here.");
            }
            if (!status.isOpen() && status != Status.CANCELED) {
                throw Problem.conflict("This payment's status is " + status.code() + ", so it can't be canceled."
                        + (status == Status.SUCCEEDED ? " Refund it at the PSP." : ""));
            }
            audit.record(caller, "payment.canceled", id, reason == null ? Map.of() : Map.of("reason", reason));
            return Lifecycle.cancel(payment.state(), reason);
        });
    }

    public PaymentView resolve(Caller caller, String id, Input input) {
        return change(caller, id, payment -> {
            String reviewId = input.allow("review_id", "action", "note").text("review_id", 100);
            String action = input.choice("action", List.of("accept", "dismiss"));
            String note = requireNonNullElse(input.optionalLines("note", 2000), "");
            Review review = payment.state().ledger().reviews().stream()
                    .filter(open -> Details.reviewId(id, open).equals(reviewId))
                    .findFirst()
                    .orElseThrow(() -> reviewId.matches("rev" + id.substring(3) + "_[0-9]+")
                            ? Problem.conflict(
                                    "review_id names a review that is not open. Read the payment for its open reviews.")
                            : Problem.notFound("review_id", reviewId));
            audit.record(
                    caller,
                    "payment.review_resolved",
                    id,
                    Map.of(
                            "review_id",
                            reviewId,
                            "action",
                            action,
                            "note",
                            note,
                            "reason",
                            review.reason().code()));
            return Lifecycle.resolve(payment.state(), review, action.equals("accept"));
        });
    }

    public Resent resend(Caller caller, String id, Input input) {
        String tenantId = caller.tenant(Scope.PAYMENTS_WRITE);
        input.allow();
        return db.managed(tx -> {
            Payment payment = PaymentStore.require(tx, tenantId, id);
            Event latest = EventStore.ofPayment(tx, id, 1).stream()
                    .findFirst()
                    .orElseThrow(
                            () -> Problem.conflict(
                                    "This payment has no event to resend: nothing has happened to it yet, or its events are past their retention."));
            List<String> deliveries =
                    outbox.resend(tx, latest.addressedTo(payment.terms().notifyUrl()));
            audit.record(caller, "payment.resent", id, Map.of("event_id", latest.id()));
            return new Resent(latest.id(), deliveries.size(), deliveries);
        });
    }

    private PaymentView change(Caller caller, String id, Function<Payment, Step> decision) {
        String tenantId = caller.tenant(Scope.PAYMENTS_WRITE);
        return db.managed(tx -> {
            Book book = books.open(tx);
            book.lock(List.of(PaymentStore.require(tx, tenantId, id).id()));
            Payment payment = requireNonNull(book.get(id));
            Payment changed = book.advance(payment, decision.apply(payment), Completion.MANUAL);
            book.save();
            return PaymentView.of(changed);
        });
    }
}
