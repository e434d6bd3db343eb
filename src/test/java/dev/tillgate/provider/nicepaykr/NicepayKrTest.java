package dev.tillgate.provider.nicepaykr;

import static dev.tillgate.provider.PspStory.endings;
import static dev.tillgate.provider.PspStory.json;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.tillgate.lifecycle.Kind;
import dev.tillgate.lifecycle.Money;
import dev.tillgate.provider.Account;
import dev.tillgate.provider.Answer;
import dev.tillgate.provider.LoopbackPsp;
import dev.tillgate.provider.Notice;
import dev.tillgate.provider.Provider;
import dev.tillgate.provider.ProviderContract;
import dev.tillgate.provider.PspApi;
import dev.tillgate.provider.PspUnavailable;
import dev.tillgate.provider.Question;
import dev.tillgate.provider.Reading;
import dev.tillgate.provider.Unreadable;
import dev.tillgate.provider.WebhookRequest;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class NicepayKrTest extends ProviderContract {
    // The sandbox key, and the values that it signs, are the example in the README of nicepayments/nicepay-manual.
    private static final String KEY = "9eb85607103646da9f9c02b128f2e5ee";
    private static final String ID = "UT0000113m01012111051714341073";
    private static final String WEBHOOK = """
            {tid:'%s', amount:%d, status:'%s', ediDate:'2021-11-05T17:14:35.150+0900',
             signature:'63b251b31c909eebef1a9f4fcc19e77bdcb8f64fc1066a29670f8627186865cd'}""";
    private static final String REPLY =
            "{resultCode:'0000', tid:'" + ID + "', orderId:'order-1', amount:1004, currency:'KRW', %s}";
    private static final Money PRICE = new Money(1004, "KRW");

    private final NicepayKr nicepay = new NicepayKr();
    private final LoopbackPsp psp = new LoopbackPsp();

    @AfterEach
    void stop() {
        psp.close();
    }

    @Override
    protected Provider provider() {
        return nicepay;
    }

    @Override
    protected Account account() {
        return psp.account(KEY, Map.of("client_key", "client"));
    }

    @Override
    protected Account stranger() {
        return account("other");
    }

    @Override
    protected WebhookRequest good() {
        return webhook(ID, 1004, "paid");
    }

    @Override
    protected WebhookRequest unknownType() {
        return webhook(ID, 1004, "pondering");
    }

    @Override
    protected WebhookRequest tampered() {
        return webhook(ID + "1", 4, "paid");
    }

    @Test
    void theRegistrationCallIsAnsweredOkAndAsksNothing() {
        WebhookRequest dummy = webhook("UTWEBHOOK0001", 0, "");
        assertThat(nicepay.verify(dummy, account(), OFFLINE)).isEmpty();
        assertThat(nicepay.read(dummy, account()).meaning()).isInstanceOf(Reading.Ignored.class);
        assertThat(nicepay.acknowledge(dummy, account())).isEqualTo(new Answer("text/html;charset=utf-8", "OK"));
    }

    @Test
    void anUnpaidAccountEditedToSayPaidPaysNothing() {
        assertThat(endings(ID, PRICE, confirmed("status:'ready', paidAt:'0'"))).containsExactly("initiated");
        assertThat(endings(ID, PRICE, confirmed("status:'cancelled', paidAt:'0'")))
                .containsExactly("canceled");
        assertThat(psp.calls()).allSatisfy(call -> {
            assertThat(call.method()).isEqualTo("GET");
            assertThat(call.header("Authorization")).isEqualTo(PspApi.basic("client", KEY));
        });
    }

    @Test
    void refundsCountOnceEachAndStateTheSuccess() {
        assertThat(endings(
                        null,
                        PRICE,
                        confirmed("status:'partialCancelled', cancels:[{tid:'c1', amount:300}]"),
                        confirmed("status:'cancelled', cancels:[{tid:'c1', amount:300}, {tid:'c2', amount:704}]")))
                .containsExactly("succeeded 1004 refunded 1004");
    }

    @Test
    void anErrorShapedLikeAPaymentOrAReplyAboutAnotherPaysNothing() {
        assertThatThrownBy(() -> confirmed("status:'paid', resultCode:'U120'")).isInstanceOf(PspUnavailable.class);
        assertThatThrownBy(() -> confirmed("status:'paid', tid:'other'")).isInstanceOf(Unreadable.class);
    }

    @Test
    void aPaymentKnownOnlyByReferenceIsSoughtOnItsKoreanDayAndTheNext() {
        psp.on("/v1/payments/find/order-1?orderDate=20261221", REPLY.formatted("status:'paid'"));
        Question question = new Question(Kind.PAYMENT, List.of(), "order-1", PRICE, null, Map.of(), NOW);
        assertThat(endings(null, PRICE, psp.consult(nicepay.lookUp(account()).orElseThrow(), question)))
                .containsExactly("succeeded 1004");
    }

    private List<Notice> confirmed(String reply) {
        psp.on("/v1/payments/" + ID, REPLY.formatted(reply));
        return psp.confirm(nicepay.lookUp(account()).orElseThrow(), nicepay.read(good(), account()));
    }

    private static WebhookRequest webhook(String id, int amount, String status) {
        return request(Map.of(), json(WEBHOOK.formatted(id, amount, status)));
    }
}
