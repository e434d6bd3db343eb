package dev.tillgate.provider.paypal;

import dev.tillgate.lifecycle.Fact;
import dev.tillgate.lifecycle.Kind;
import dev.tillgate.provider.Notice;
import dev.tillgate.provider.Payload;
import java.util.List;
import java.util.Locale;

/** Reads the items of a payout batch. Each is one payout; the batch's id is shared, so it finds none. */
final class Payouts {
    private Payouts() {}

    static Notice item(Payload item, String status) {
        String id = item.text("/payout_item_id");
        String reason = item.textOr("/errors/name", status.toLowerCase(Locale.ROOT));
        List<Fact> facts =
                switch (status) {
                    case "SUCCESS", "SUCCEEDED" ->
                        List.of(new Fact.Succeeded(id, Resource.money(item.at("/payout_item/amount"), false)));
                    case "PENDING", "UNCLAIMED", "ONHOLD", "HELD" -> List.of(new Fact.Processing());
                    case "FAILED", "DENIED", "BLOCKED" -> List.of(new Fact.FailedOrReversed(id, reason));
                    case "CANCELED" -> List.of(new Fact.Canceled(null));
                    // The money is back, whether or not it was reported paid first.
                    case "RETURNED", "REFUNDED", "REVERSED" ->
                        List.of(new Fact.Failed(reason), new Fact.Reversed(id, reason));
                    default -> List.of();
                };
        return Notice.about(id)
                .ofKind(Kind.PAYOUT)
                .referenced(item.optionalText("/payout_item/sender_item_id"))
                .stating(facts);
    }
}
