package dev.tillgate.provider.paypal;

import dev.tillgate.lifecycle.Amount;
import dev.tillgate.lifecycle.Fact;
import dev.tillgate.provider.Echoes;
import dev.tillgate.provider.Notice;
import dev.tillgate.provider.Payload;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Reads orders, authorizations and captures. A charge is a capture. */
final class Orders {
    private Orders() {}

    static Notice order(Payload order, String status) {
        List<String> refs = new ArrayList<>(List.of(order.text(order.has("/order_id") ? "/order_id" : "/id")));
        List<Fact> facts = new ArrayList<>();
        List<@Nullable String> echoes = new ArrayList<>();
        for (Payload unit : order.list("/purchase_units")) {
            echoes.add(reference(unit));
            echoes.add(unit.is("/reference_id", "default") ? null : unit.optionalText("/reference_id"));
            for (Payload authorization : unit.list("/payments/authorizations")) {
                refs.add(authorization.text("/id"));
                facts.addAll(authorization(authorization, Resource.status(authorization, ""))
                        .facts());
            }
            List<Payload> captures = unit.list("/payments/captures");
            for (Payload capture : captures) {
                refs.add(capture.text("/id"));
                facts.addAll(capture(capture, Resource.status(capture, "")).facts());
            }
            for (Payload refund : unit.list("/payments/refunds")) {
                facts.addAll(
                        Returns.refundFacts(refund, Resource.status(refund, ""), Resource.parent(refund, "captures")));
            }
        }
        switch (status) {
            case "APPROVED" -> facts.add(new Fact.Processing()); // The merchant has yet to capture.
            case "VOIDED" -> facts.add(new Fact.Canceled("voided"));
            case "REVERSED" -> facts.add(Fact.Canceled.EXPIRED);
            case "DECLINED" -> facts.add(new Fact.Failed("declined"));
            default -> {}
        }
        return Notice.about(refs.toArray(String[]::new))
                .referenced(Echoes.best(echoes.toArray(String[]::new)))
                .stating(facts);
    }

    static Notice authorization(Payload authorization, String status) {
        String id = authorization.text("/id");
        Notice notice = Notice.about(orderOf(authorization), id).referenced(reference(authorization));
        return switch (status) {
            case "CREATED" ->
                notice.stating(new Fact.Authorized(Amount.of(Resource.money(authorization.at("/amount"), false))));
            case "PENDING" -> notice.stating(new Fact.Processing());
            case "DENIED" -> notice.stating(new Fact.AttemptFailed(id, "denied"));
            case "VOIDED" -> notice.stating(new Fact.Canceled("voided"));
            default -> notice;
        };
    }

    static Notice capture(Payload capture, String status) {
        String id = capture.text("/id");
        return Notice.about(orderOf(capture), id, authorizationOf(capture))
                .referenced(reference(capture))
                .stating(charge(capture, status, () -> Amount.of(Resource.money(capture.at("/amount"), false))));
    }

    /** What a capture's or a sale's status says. After a decline the order can still be paid. */
    static List<Fact> charge(Payload charge, String status, Supplier<Amount> amount) {
        String id = charge.text("/id");
        return switch (status) {
            case "COMPLETED", "PARTIALLY_REFUNDED", "REFUNDED" -> List.of(new Fact.Succeeded(id, amount.get()));
            case "REVERSED" -> List.of(new Fact.Reversed(id, null));
            case "PENDING" -> List.of(new Fact.Processing());
            case "DECLINED", "DENIED", "FAILED" ->
                List.of(new Fact.AttemptFailed(id, charge.textOr("/status_details/reason", "declined")));
            default -> List.of();
        };
    }

    static @Nullable String orderOf(Payload object) {
        return related(object, "order_id", "orders");
    }

    static @Nullable String authorizationOf(Payload capture) {
        return related(capture, "authorization_id", "authorizations");
    }

    private static @Nullable String related(Payload object, String field, String collection) {
        String id = object.optionalText("/supplementary_data/related_ids/" + field);
        return id == null ? Resource.parent(object, collection) : id;
    }

    private static @Nullable String reference(Payload object) {
        return Echoes.best(object.optionalText("/custom_id"), object.optionalText("/invoice_id"));
    }
}
