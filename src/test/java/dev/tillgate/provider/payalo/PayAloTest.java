package dev.tillgate.provider.payalo;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tillgate.lifecycle.Kind;
import dev.tillgate.provider.Account;
import dev.tillgate.provider.Notice;
import dev.tillgate.provider.SignedContract;
import dev.tillgate.provider.WebhookRequest;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class PayAloTest extends SignedContract {
    private static final String PAID = transaction("success", "payin", "direct", "29.0");

    PayAloTest() {
        super("payalo");
    }

    @Override
    protected Map<String, String> headers(String body) {
        return Map.of("X-API-KEY", SECRET);
    }

    @Override
    protected WebhookRequest good() {
        return signed(PAID);
    }

    @Override
    protected WebhookRequest unknownType() {
        return signed(transaction("success", "tax", "direct", "29"));
    }

    @Override
    protected WebhookRequest tampered() {
        return null;
    }

    private static String transaction(String status, String type, String flow, String settled) {
        return ("{'status':'%s','type':'%s','flow':'%s','gatewayReference':'g1','merchantReference':'o-1',"
                        + "'requestedAmount':{'value':29,'currency':'USD'},'finalAmount':{'value':%s,'currency':'USD'}}")
                .formatted(status, type, flow, settled);
    }

    @Test
    void theFinalAmountIsTheMoneyAndTheRequestedOneNeverStandsIn() {
        assertThat(after(transaction("success", "payin", "direct", "28.99")))
                .isEqualTo("initiated 0 0 0 amount-mismatch");
        assertUnreadable(transaction("success", "payin", "direct", "null"));
        assertThat(inEveryOrder(transaction("failed", "payin", "direct", "null"), PAID))
                .isEqualTo("succeeded 2900 0 0");
    }

    @Test
    void onlyAPushThatBroughtMoneyCreatesAPayment() {
        assertThat(notice(transaction("success", "payin", "push", "5")).origin())
                .isEqualTo(Notice.Origin.PUSH);
        assertThat(List.of(
                        PAID,
                        transaction("failed", "payin", "push", "null"),
                        transaction("success", "payout", "push", "5")))
                .allMatch(body -> notice(body).origin() == Notice.Origin.REGISTERED);
    }

    @Test
    void theKeyIsSentOnlyWhereTheSourceNamesAHost() {
        Account based = configured("{'api_base':'https://alo.example/v2'}");
        Asked asked = ask(based, question(Kind.PAYMENT, "o-1", "g1"), PAID);
        assertThat(asked.call()).isEqualTo(new Call("GET https://alo.example/v2/status/g1", headers(""), ""));
        assertThat(summary(asked.notices())).isEqualTo("succeeded 2900 0 0");
        assertThat(ask(based, question(Kind.PAYMENT, "o-1"), PAID).call().line())
                .endsWith("/v2/status/mref/o-1");
        assertThat(ask(based, question(Kind.PAYMENT, null, "g1"), transaction("pending", "payin", "web", "null"))
                        .notices())
                .isEmpty();
        assertThat(provider().lookUp(account())).isEmpty();
    }

    @Test
    void aLookUpUrlMustTakeTheRef() {
        assertThat(ask(
                                configured("{'lookup_url':'https://alo.example/s?id={ref}'}"),
                                question(Kind.PAYMENT, null, "g1"),
                                PAID)
                        .call()
                        .line())
                .isEqualTo("GET https://alo.example/s?id=g1");
        assertRefused(configured("{'lookup_url':'https://alo.example/s'}"), "config.lookup_url");
    }

    @Test
    void payoutsCanBeRehearsed() {
        assertThat(rehearsed(account(), Kind.PAYOUT)).containsExactly("Succeeded", "Failed");
    }
}
