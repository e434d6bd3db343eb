package dev.tillgate.provider.stripe;

import static dev.tillgate.provider.stripe.Fields.link;

import dev.tillgate.lifecycle.DisputeStatus;
import dev.tillgate.lifecycle.Fact;
import dev.tillgate.lifecycle.Money;
import dev.tillgate.provider.Account;
import dev.tillgate.provider.Notice;
import dev.tillgate.provider.Payload;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads what follows a sale: refunds, disputes and fraud warnings. Their metadata is their own, so it finds nothing. */
record Aftermath(Account account) {

    List<Notice> refund(Payload refund, String status) {
        if (Fields.refundsFromCharge(account)) {
            return List.of();
        }
        String id = refund.text("/id");
        String charge = chargeId(refund);
        Money amount = Fields.units(account).money(refund, "/amount", "/currency");
        return about(
                refund,
                switch (status) {
                    case "succeeded" -> List.of(new Fact.Refunded(id, charge, amount, refund.optionalText("/reason")));
                    case "failed", "canceled" ->
                        List.of(new Fact.RefundFailed(id, charge, amount, refund.textOr("/failure_reason", status)));
                    default -> List.of();
                });
    }

    List<Notice> dispute(Payload dispute, Instant at) {
        DisputeStatus status =
                switch (dispute.text("/status")) {
                    case "warning_needs_response", "warning_under_review", "prevented" -> DisputeStatus.WARNING;
                    case "won", "warning_closed" -> DisputeStatus.WON;
                    case "lost" -> DisputeStatus.LOST;
                    default -> DisputeStatus.OPENED;
                };
        return about(
                dispute,
                List.of(new Fact.Disputed(
                        dispute.text("/id"),
                        chargeId(dispute),
                        status,
                        Fields.units(account).optionalMoney(dispute, "/amount", "/currency"),
                        dispute.optionalText("/reason"),
                        dispute.optionalTime("/evidence_details/due_by"),
                        at)));
    }

    List<Notice> fraudWarning(Payload warning, Instant at) {
        return about(
                warning,
                List.of(new Fact.Disputed(
                        warning.text("/id"),
                        chargeId(warning),
                        DisputeStatus.WARNING,
                        null,
                        warning.optionalText("/fraud_type"),
                        null,
                        at)));
    }

    private static @Nullable String chargeId(Payload object) {
        return link(object, "/payment_intent", "/charge");
    }

    private static List<Notice> about(Payload object, List<Fact> facts) {
        return chargeId(object) == null
                ? List.of()
                : List.of(Notice.about(link(object, "/payment_intent"), link(object, "/charge"))
                        .stating(facts));
    }
}
