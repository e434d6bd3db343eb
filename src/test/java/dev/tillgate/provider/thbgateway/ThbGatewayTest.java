package dev.tillgate.provider.thbgateway;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.tillgate.lifecycle.Kind;
import dev.tillgate.lifecycle.Money;
import dev.tillgate.provider.Account;
import dev.tillgate.provider.SignedContract;
import dev.tillgate.provider.Unreadable;
import dev.tillgate.provider.WebhookRequest;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ThbGatewayTest extends SignedContract {
    private static final String PAYMENT = "XYZP20261220aaaabbbbcccc";
    private static final String WITHDRAWAL = "XYZW20261220aaaabbbbcccc";
    private static final String SETTLEMENT = "XYZM20261220aaaabbbbcccc";
    private static final Account KEYED =
            configured("{'merchant_id':'M1','api_base':'https://thb.example/'}", Map.of("token", "t1"));

    ThbGatewayTest() {
        super("thb-gateway");
    }

    @Override
    protected Map<String, String> headers(String body) {
        return Map.of("X-Signature", hex(body));
    }

    @Override
    protected String config() {
        return "{'merchant_id':'M1'}";
    }

    @Override
    protected Money registered() {
        return new Money(102_409, "THB");
    }

    @Override
    protected WebhookRequest good() {
        return signed(callback(PAYMENT, "PAYMENT", "PAID"));
    }

    @Override
    protected WebhookRequest unknownType() {
        return signed(callback(PAYMENT, "PAYMENT", "REVIEW"));
    }

    private static String callback(String id, String mode, String status) {
        return "{'merchant_id':'M1','platform_order_id':'%s','mode':'%s','amount':1024.09,'status':'%s'}"
                .formatted(id, mode, status);
    }

    private static String reply(String id, String status) {
        return "{'success':true,'data':{'platform_order_id':'%s','amount':1024.09,'status':'%s'}}"
                .formatted(id, status);
    }

    @Test
    void eachModeHasItsOwnWordForSuccess() {
        assertThat(notice(callback(SETTLEMENT, "WITHDRAW", "SUCCESS")).kind()).isEqualTo(Kind.PAYOUT);
        assertThat(after(callback(WITHDRAWAL, "WITHDRAW", "SUCCESS"))).isEqualTo("succeeded 102409 0 0");
        assertIgnored(callback(PAYMENT, "PAYMENT", "SUCCESS"), callback(WITHDRAWAL, "WITHDRAW", "PAID"));
        assertThat(inEveryOrder(callback(PAYMENT, "PAYMENT", "FAIL"), callback(PAYMENT, "PAYMENT", "PAID")))
                .isEqualTo("succeeded 102409 0 0");
    }

    @Test
    void anUnknownModeAContraryMarkerAndAnotherMerchantAreUnreadable() {
        assertUnreadable(
                callback(PAYMENT, "REFUND", "PAID"),
                callback(WITHDRAWAL, "PAYMENT", "PAID"),
                callback(PAYMENT, "WITHDRAW", "SUCCESS"),
                callback(PAYMENT, "PAYMENT", "PAID").replace("'M1'", "'M2'"));
    }

    @ParameterizedTest
    @CsvSource({
        PAYMENT + ",PAYMENT,payment,open,initiated",
        PAYMENT + ",PAYMENT,payment,unsettled_paid,processing",
        PAYMENT + ",PAYMENT,payment,freeze,processing",
        PAYMENT + ",PAYMENT,payment,settled_paid,succeeded",
        PAYMENT + ",PAYMENT,payment,error,failed",
        WITHDRAWAL + ",PAYOUT,withdraw,success,succeeded",
        SETTLEMENT + ",PAYOUT,thb-settlement,failed,failed"
    })
    void aQueryIsSignedAndGoesToItsOrdersRoute(String id, Kind kind, String route, String status, String outcome) {
        Asked asked = ask(KEYED, question(kind, null, id), reply(id, status));
        String sent =
                json("{'merchant_id':'M1','token':'t1','time':%d,'platform_order_id':'%s'}".formatted(SECONDS, id));
        assertThat(asked.call())
                .isEqualTo(new Call(
                        "POST https://thb.example/" + route + "/query",
                        Map.of("X-Signature", hex(sent), "Content-Type", "application/json"),
                        sent));
        assertThat(summary(asked.notices())).startsWith(outcome);
    }

    @Test
    void aQueryNeedsAHostAnIdAndAReplyAboutThatId() {
        assertThat(provider().lookUp(configured(config(), Map.of("token", "t1"))))
                .isEmpty();
        assertThat(ask(KEYED, question(Kind.PAYMENT, "o-1"), null).calls()).isEmpty();
        assertThatThrownBy(() -> ask(KEYED, question(Kind.PAYMENT, null, "other"), reply(PAYMENT, "settled_paid")))
                .isInstanceOf(Unreadable.class);
    }

    @Test
    void payoutsCanBeRehearsed() {
        assertThat(rehearsed(account(), Kind.PAYOUT)).containsExactly("Succeeded", "Failed");
    }
}
