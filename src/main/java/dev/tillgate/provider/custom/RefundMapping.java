package dev.tillgate.provider.custom;

import dev.tillgate.lifecycle.Fact;
import dev.tillgate.platform.Input;
import dev.tillgate.provider.Payload;
import dev.tillgate.provider.Pointers;
import dev.tillgate.provider.StatusTable;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A source's {@code config.payment.refund}: the statuses that are about one refund, and where its id and amount are. */
record RefundMapping(Pointers id, Pointers amount, List<String> succeeded, List<String> failed) {
    static final RefundMapping NONE = new RefundMapping(Pointers.NONE, Pointers.NONE, List.of(), List.of());

    static RefundMapping declared(Input refund, StatusTable others) {
        refund.allow("id", "amount", "succeeded", "failed");
        RefundMapping mapping = new RefundMapping(
                Mapping.required(refund, "id"),
                Mapping.required(refund, "amount"),
                refund.texts("succeeded", 20, 200),
                refund.texts("failed", 20, 200));
        if (mapping.succeeded.isEmpty()) {
            throw refund.invalid("succeeded", "must list the statuses of a refund that went through.");
        }
        if (others.rows().keySet().stream().anyMatch(mapping::covers)
                || mapping.failed.stream().anyMatch(status -> lists(mapping.succeeded, status))) {
            throw refund.invalid(
                    "succeeded", "and failed must share no status with each other or with the payment's statuses.");
        }
        return mapping;
    }

    boolean covers(String status) {
        return lists(succeeded, status) || lists(failed, status);
    }

    Fact fact(
            String status,
            Payload body,
            Denomination denomination,
            @Nullable String chargeId,
            @Nullable String reason) {
        if (lists(succeeded, status)) {
            return new Fact.Refunded(id.text(body), chargeId, denomination.read(body, amount), reason);
        }
        return new Fact.RefundFailed(
                id.text(body), chargeId, body.has(amount.in(body)) ? denomination.read(body, amount) : null, reason);
    }

    private static boolean lists(List<String> statuses, String status) {
        return statuses.stream().anyMatch(status::equalsIgnoreCase);
    }
}
