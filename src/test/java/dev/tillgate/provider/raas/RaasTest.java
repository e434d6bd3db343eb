package dev.tillgate.provider.raas;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tillgate.lifecycle.Fact;
import dev.tillgate.lifecycle.Kind;
import dev.tillgate.provider.SignedContract;
import dev.tillgate.provider.WebhookRequest;
import java.util.Base64;
import java.util.Map;
import org.junit.jupiter.api.Test;

class RaasTest extends SignedContract {
    RaasTest() {
        super("raas");
    }

    @Override
    protected Map<String, String> headers(String body) {
        return Map.of(
                "x-raas-signature",
                Base64.getEncoder().encodeToString(hmac("HmacSHA256", SECRET.getBytes(UTF_8), body)));
    }

    @Override
    protected WebhookRequest good() {
        return signed(update("Completed"));
    }

    @Override
    protected WebhookRequest unknownType() {
        return signed("{'eventType':'kyc_outcome','correlationId':'c1','status':'Completed'}");
    }

    private static String update(String status) {
        return "{'correlationId':'c1','status':'%s','date':'2026-12-20T11:00:00Z'}".formatted(status);
    }

    private static String outcome(String status) {
        return "{'eventType':'request_money_full_outcome','correlationId':'c1','status':'%s','errorCode':'E_CIP'}"
                .formatted(status);
    }

    @Test
    void nothingShortOfCompletedIsASuccess() {
        assertThat(inEveryOrder(outcome("Accepted"), update("Funded"), update("OnHold"), outcome("Completed")))
                .isEqualTo("processing 0 0 0");
        assertThat(inEveryOrder(outcome("Accepted"), update("Funded"), update("Completed")))
                .isEqualTo("succeeded 2900 0 0");
    }

    @Test
    void aFailedOutcomeFailsThePaymentWithItsCode() {
        assertThat(notice(outcome("Failed")).facts()).containsExactly(new Fact.Failed("E_CIP"));
    }

    @Test
    void aRepeatBuiltAtAnotherTimeReadsTheSame() {
        assertThat(read(update("Sent").replace("11:00", "11:01"))).isEqualTo(read(update("Sent")));
    }

    @Test
    void eachStatusCanBeRehearsed() {
        assertThat(rehearsed(account(), Kind.PAYMENT)).containsExactly("Processing", "Succeeded", "Failed", "Canceled");
    }
}
