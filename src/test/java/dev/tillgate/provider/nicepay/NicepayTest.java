package dev.tillgate.provider.nicepay;

import static dev.tillgate.provider.PspStory.endings;
import static dev.tillgate.provider.PspStory.json;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.tillgate.lifecycle.Kind;
import dev.tillgate.lifecycle.Money;
import dev.tillgate.platform.Hashes;
import dev.tillgate.platform.Problem;
import dev.tillgate.provider.Account;
import dev.tillgate.provider.LookUp;
import dev.tillgate.provider.LoopbackPsp;
import dev.tillgate.provider.Notice;
import dev.tillgate.provider.Payload;
import dev.tillgate.provider.Provider;
import dev.tillgate.provider.ProviderContract;
import dev.tillgate.provider.PspApi;
import dev.tillgate.provider.PspUnavailable;
import dev.tillgate.provider.Question;
import dev.tillgate.provider.Unreadable;
import dev.tillgate.provider.WebhookRequest;
import dev.tillgate.signature.Rejection;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class NicepayTest extends ProviderContract {
    private static final String ID = "SHOPMID00102202612201900000001";
    private static final Money PRICE = new Money(1_500_000, "IDR");
    private static final String INQUIRY = "/nicepay/direct/v2/inquiry";
    private static final String REPLY =
            "{resultCd:'0000', tXid:'" + ID + "', referenceNo:'order-1', amt:'15000', currency:'IDR', %s}";

    // The sandbox key and the tokens below are printed in NICEPAY's V2 direct debit and e-wallet inquiry manuals.
    private static final String SANDBOX_KEY =
            "33F49GnCMS1mFYlGXisbUDzVf2ATWCl9k3R++d5hDd3Frmuos/XLx8XhXpe+LDYAbpGKZYSwtlyyLOtS/8aD7A==";

    private final Nicepay nicepay = new Nicepay();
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
        return psp.account("key", Map.of(), "merchant_id:'SHOPMID001'");
    }

    @Override
    protected Account stranger() {
        return psp.account("other", Map.of(), "merchant_id:'SHOPMID001'");
    }

    @Override
    protected WebhookRequest good() {
        return notification(ID, "15000", "status=0&goodsNm=100%");
    }

    @Override
    protected WebhookRequest unknownType() {
        return notification(ID, "15000", "status=7");
    }

    @Override
    protected WebhookRequest tampered() {
        return request(Map.of(), new String(good().body(), UTF_8).replace("amt=15000", "amt=15001"));
    }

    @Test
    void thePublishedNotificationTokenVerifiesButItsKeyIsRefusedOnALiveSource() {
        Account sandbox = account(SANDBOX_KEY, json("{merchant_id:'TNICECP041'}"), Map.of());
        String form =
                "tXid=TNICECP04100202210201205567417&amt=50&merchantToken=8e6265b41306e084f919d3b970ce3a20a74211127293bc2e310824479975c119";
        assertThat(nicepay.verify(request(Map.of(), form), sandbox, OFFLINE)).isEmpty();
        assertThatThrownBy(() -> nicepay.check(sandbox)).isInstanceOf(Problem.class);
    }

    @Test
    void pollingSendsThePublishedInquiryTokenInJakartaTimeAndWholeRupiah() {
        Instant at = Instant.parse("2022-12-07T23:59:59Z");
        nicepay.lookUp(psp.account(SANDBOX_KEY, Map.of(), "merchant_id:'IONPAYTEST'"))
                .orElseThrow()
                .ask(
                        new Question(
                                Kind.PAYMENT,
                                List.of(ID),
                                "ORD20221208",
                                new Money(200_000, "IDR"),
                                null,
                                Map.of(),
                                at),
                        psp,
                        at);
        assertThat(psp.calls().get(0).body())
                .contains("\"merchantToken\":\"324a7d07d9f3fe30a3960b28af29a91fc30a33fb3332cf33d40394f30d1f399f\"");
    }

    @Test
    void digitsMovedBetweenIdAndAmountAndRepeatedFieldsAreRefused() {
        assertThat(nicepay.verify(notification(ID + "1", "5000", "status=0"), account(), OFFLINE))
                .contains(Rejection.INVALID_SIGNATURE);
        assertThat(nicepay.verify(notification(ID, "15000", "amt=1"), account(), OFFLINE))
                .contains(Rejection.INVALID_SIGNATURE);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            status:'0', cancelAmt:'null'  | succeeded 1500000
            status:'0', ccTransType:'3'   | authorized
            status:'0', matchCl:'3'       | initiated held amount-mismatch
            status:'1'                    | canceled
            status:'2', cancelAmt:'5000'  | succeeded 1500000 refunded 500000
            status:'3'                    | initiated
            status:'4', payMethod:'02'    | canceled
            status:'4', payMethod:'05'    | processing
            status:'5', payMethod:'03'    | processing
            status:'5', payMethod:'08'    | canceled
            status:'6'                    | failed
            status:'8'                    | initiated""")
    void theInquirysStatusDecidesWhateverTheNotificationClaims(String reply, String ending) {
        assertThat(endings(null, PRICE, confirmed(good(), reply))).containsExactly(ending);
    }

    @Test
    void aReversalUndoesTheDepositInEitherOrder() {
        assertThat(endings(ID, PRICE, confirmed(good(), "status:'0'"), confirmed(good(), "status:'1'")))
                .containsExactly("reversed");
    }

    @Test
    void anUnderpaymentIsHeldThoughTheInquiryOmitsIt() {
        assertThat(endings(ID, PRICE, confirmed(notification(ID, "15000", "status=0&matchCl=3"), "status:'0'")))
                .containsExactly("initiated held amount-mismatch");
    }

    @Test
    void aRefusedInquiryOrOneAboutAnotherTransactionPaysNothing() {
        assertThatThrownBy(() -> confirmed(good(), "status:'0', resultCd:'9010'"))
                .isInstanceOf(PspUnavailable.class);
        assertThatThrownBy(() -> confirmed(good(), "status:'0', tXid:'other'")).isInstanceOf(Unreadable.class);
    }

    @Test
    void v1AsksWithAFormAndNoTime() {
        Account v1 = psp.account("key", Map.of(), "merchant_id:'SHOPMID001'", "protocol:'v1'");
        psp.on("/nicepay/api/onePassStatus.do", REPLY.formatted("status:'0'"));
        assertThat(endings(ID, PRICE, psp.confirm(nicepay.lookUp(v1).orElseThrow(), nicepay.read(good(), v1))))
                .containsExactly("succeeded 1500000");
        assertThat(psp.calls().get(0).body())
                .contains("merchantToken=" + Hashes.sha256Hex("SHOPMID001order-115000key"));
    }

    @Test
    void pollingTriesThePaymentsIdWhereItsReferenceIsRefused() {
        PspApi api = (method, url, headers, body) -> new PspApi.Result(
                200,
                json(Payload.parse(body).is("/referenceNo", "pay_1")
                                ? REPLY.formatted("status:'0'")
                                : "{resultCd:'9010'}")
                        .getBytes(UTF_8));
        LookUp lookUp = nicepay.lookUp(account()).orElseThrow();
        for (String reference : Arrays.asList("order-1", null)) {
            Question question = new Question(Kind.PAYMENT, List.of(ID), reference, PRICE, null, Map.of(), NOW, "pay_1");
            assertThat(endings(
                            ID,
                            PRICE,
                            lookUp.read(lookUp.ask(question, api, NOW).get(0))))
                    .containsExactly("succeeded 1500000");
        }
    }

    @Test
    void aReplyNeedNotRepeatTheTransactionsId() {
        assertThat(endings(ID, PRICE, confirmed(good(), "status:'0', tXid:null")))
                .containsExactly("succeeded 1500000");
    }

    private List<Notice> confirmed(WebhookRequest notification, String reply) {
        psp.on(INQUIRY, REPLY.formatted(reply));
        return psp.confirm(nicepay.lookUp(account()).orElseThrow(), nicepay.read(notification, account()));
    }

    private static WebhookRequest notification(String id, String amount, String more) {
        return request(
                Map.of(),
                "tXid=%s&amt=%s&referenceNo=order-1&%s&merchantToken=%s"
                        .formatted(id, amount, more, Hashes.sha256Hex("SHOPMID001" + id + amount + "key")));
    }
}
