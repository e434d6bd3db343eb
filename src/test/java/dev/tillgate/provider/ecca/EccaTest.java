package dev.tillgate.provider.ecca;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.tillgate.lifecycle.Fact;
import dev.tillgate.lifecycle.Kind;
import dev.tillgate.provider.Account;
import dev.tillgate.provider.SignedContract;
import dev.tillgate.provider.Unreadable;
import dev.tillgate.provider.WebhookRequest;
import java.util.Map;
import org.junit.jupiter.api.Test;

class EccaTest extends SignedContract {
    private static final String PAID =
            callback("success", "'amount':'29.00','is_adjusted':false,'original_amount':null");
    private static final String ADJUSTED = adjusted("29.00");
    private static final Account KEYED = configured("{}", Map.of("api_key", "k1"));

    EccaTest() {
        super("ecca");
    }

    @Override
    protected Map<String, String> headers(String body) {
        return Map.of("X-Signature-Timestamp", "" + SECONDS, "X-Signature", stamped(body));
    }

    @Override
    protected WebhookRequest good() {
        return signed(PAID);
    }

    @Override
    protected WebhookRequest unknownType() {
        return signed(callback("disputed", "'amount':'29.00'"));
    }

    @Override
    protected boolean expires() {
        return false;
    }

    private static String callback(String status, String more) {
        return "{'event_id':'e1','order_id':'i1','external_id':'o/1','status':'%s','currency':'USD',%s}"
                .formatted(status, more);
    }

    private static String adjusted(String original) {
        return callback(
                "success",
                "'amount':'20.50','is_adjusted':true,'adjusted_amount':'20.50','original_amount':'" + original + "'");
    }

    @Test
    void anAdjustmentUnderTheSameIdLowersTheAmountInEitherOrder() {
        assertThat(read(ADJUSTED).eventKey()).isEqualTo(read(PAID).eventKey());
        assertThat(inEveryOrder(PAID, ADJUSTED)).isEqualTo("succeeded 2050 0 0");
    }

    @Test
    void anAdjustmentOfAnotherAmountIsHeldAndOneOfNoAmountIsUnreadable() {
        assertThat(after(adjusted("25.00"))).isEqualTo("initiated 0 0 0 amount-mismatch");
        assertUnreadable(adjusted(""));
    }

    @Test
    void endingsNeedNoAmountAndLateMoneyWins() {
        String expired = callback("expired", "'reason':'ttl_expired'");
        assertThat(notice(expired).facts()).containsExactly(Fact.Canceled.EXPIRED);
        assertThat(notice(callback("canceled", "'reason':'user_canceled'")).facts())
                .containsExactly(new Fact.Canceled("user_canceled"));
        assertThat(inEveryOrder(expired, PAID)).isEqualTo("succeeded 2900 0 0");
    }

    @Test
    void theHistoryIsReadByItsCallbacksAndNotByTheirDeliveries() {
        Asked asked = ask(
                KEYED,
                question(Kind.PAYMENT, null, "i1"),
                "{'events':[{'status':'dead','request_payload':%s},{'status':'success','request_payload':%s}]}"
                        .formatted(ADJUSTED, callback("fail", "'amount':'29.00'")));
        assertThat(asked.call())
                .isEqualTo(new Call(
                        "GET https://api.ecca-ex.com/api/v1/invoices/i1/webhooks", Map.of("X-Api-Key", "k1"), ""));
        assertThat(asked.notices().get(0).facts()).containsExactly(new Fact.Failed(null));
        assertThat(summary(asked.notices())).isEqualTo("succeeded 2050 0 0");
    }

    @Test
    void anInvoiceIsAlsoFoundByTheMerchantsReference() {
        String history = "{'events':[{'request_payload':" + PAID + "}]}";
        assertThat(ask(KEYED, question(Kind.PAYMENT, "o/1"), history).call().line())
                .endsWith("/invoices/o%2F1/webhooks");
        assertThatThrownBy(() -> ask(KEYED, question(Kind.PAYMENT, "o/2"), history))
                .isInstanceOf(Unreadable.class);
        assertThat(ask(KEYED, question(Kind.PAYMENT, "o/2"), null).notices()).isEmpty();
        assertThat(provider().lookUp(account())).isEmpty();
    }

    @Test
    void onlyEndingsCanBeRehearsed() {
        assertThat(rehearsed(account(), Kind.PAYMENT)).containsExactly("Succeeded", "Failed", "Canceled");
    }
}
