package dev.tillgate.provider.razorpay;

import dev.tillgate.lifecycle.Fact;
import dev.tillgate.lifecycle.Kind;
import dev.tillgate.provider.Account;
import dev.tillgate.provider.Echoes;
import dev.tillgate.provider.Notice;
import dev.tillgate.provider.Payload;
import java.util.List;

/** Reads RazorpayX payouts. Fees and tax are charged beside the amount. */
final class Payouts {
    private Payouts() {}

    static Notice payout(Payload payout, String fallbackStatus, Account account) {
        String id = payout.text("/id");
        String status = payout.textOr("/status", fallbackStatus);
        String reason = payout.textOr("/status_details/reason", status);
        List<Fact> facts =
                switch (status) {
                    case "pending", "queued", "initiated", "processing" -> List.of(new Fact.Processing());
                    case "processed" -> List.of(new Fact.Succeeded(id, payout.minorUnits("/amount", "/currency")));
                    case "failed" -> List.of(new Fact.FailedOrReversed(id, reason));
                    case "rejected", "cancelled" -> List.of(new Fact.Canceled(status));
                    // The money is back, whether or not it was reported paid first.
                    case "reversed" -> List.of(new Fact.Failed(reason), new Fact.Reversed(id, reason));
                    default -> List.of();
                };
        return Notice.about(id)
                .ofKind(Kind.PAYOUT)
                .referenced(Echoes.best(payout.optionalText("/reference_id"), Echoes.in(payout.at("/notes"), account)))
                .stating(facts);
    }
}
