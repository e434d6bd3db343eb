package dev.tillgate.provider.adyen;

import dev.tillgate.lifecycle.Fact;
import dev.tillgate.lifecycle.Kind;
import dev.tillgate.provider.Notice;
import dev.tillgate.provider.Payload;
import java.util.List;
import java.util.Optional;

/** Reads the Payout API's events. A payout is named by its submission, which later events give as their original. */
final class Payouts {
    static final List<String> CODES =
            List.of("PAYOUT_THIRDPARTY", "PAYOUT_DECLINE", "PAYOUT_EXPIRE", "PAIDOUT_REVERSED");

    private Payouts() {}

    static Optional<Notice> notice(Item item) {
        Payload fields = item.fields();
        if (!item.succeeded() && !item.code().equals("PAYOUT_THIRDPARTY")) {
            return Optional.empty();
        }
        String own = fields.text("/pspReference");
        String id = fields.textOr("/originalReference", own);
        String reason = fields.optionalText("/reason");
        List<Fact> facts =
                switch (item.code()) {
                    case "PAYOUT_DECLINE" -> List.of(new Fact.Canceled("declined"));
                    case "PAYOUT_EXPIRE" -> List.of(Fact.Canceled.EXPIRED);
                    // A payout has one charge, whichever of its references this names.
                    case "PAIDOUT_REVERSED" -> List.of(new Fact.Failed(reason), new Fact.Reversed(null, reason));
                    default ->
                        List.of(
                                item.succeeded()
                                        ? new Fact.Succeeded(
                                                id, Item.UNITS.money(fields, "/amount/value", "/amount/currency"))
                                        : new Fact.Failed(reason));
                };
        return Optional.of(Notice.about(id, own)
                .ofKind(Kind.PAYOUT)
                .referenced(fields.optionalText("/merchantReference"))
                .stating(facts));
    }
}
