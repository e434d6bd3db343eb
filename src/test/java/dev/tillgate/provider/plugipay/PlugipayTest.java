package dev.tillgate.provider.plugipay;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tillgate.lifecycle.Fact;
import dev.tillgate.lifecycle.Kind;
import dev.tillgate.lifecycle.SubscriptionStatus;
import dev.tillgate.provider.Account;
import dev.tillgate.provider.Notice;
import dev.tillgate.provider.SignedContract;
import dev.tillgate.provider.WebhookRequest;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class PlugipayTest extends SignedContract {
    private static final String PAID = event("payment.succeeded", "'id':'p1','checkoutSessionId':'cs1'");

    PlugipayTest() {
        super("plugipay");
    }

    @Override
    protected Map<String, String> headers(String body) {
        return Map.of("Plugipay-Signature", "t=" + SECONDS + ", v1=" + stamped(body));
    }

    @Override
    protected WebhookRequest good() {
        return signed(PAID);
    }

    @Override
    protected WebhookRequest unknownType() {
        return signed(event("plan.created", "'id':'p1'"));
    }

    private static String event(String type, String data) {
        return "{'id':'evt_1','type':'%s','createdAt':'2026-12-20T12:00:00Z','data':{'amount':2900,'currency':'USD',%s}}"
                .formatted(type, data);
    }

    @Test
    void aPaymentItsCaptureAndItsSessionAreOneCharge() {
        String completed = event("checkout_session.completed", "'id':'cs1'");
        assertThat(after(completed)).isEqualTo("processing 0 0 0");
        assertThat(inEveryOrder(
                        completed,
                        PAID,
                        event("payment.captured", "'id':'p1'"),
                        event("checkout_session.async_payment_succeeded", "'id':'cs1'")))
                .isEqualTo("succeeded 2900 0 0");
    }

    @Test
    void aRefundCountsOnceItIsConfirmedAndUntilItFails() {
        String refund = "'id':'r1','paymentId':'p1','status':";
        assertIgnored(event("refund.created", refund + "'pending'"));
        assertThat(inEveryOrder(
                        PAID,
                        event("refund.succeeded", refund + "null"),
                        event("refund.updated", refund + "'succeeded'")))
                .isEqualTo("succeeded 2900 2900 0");
        assertThat(inEveryOrder(
                        PAID, event("refund.succeeded", refund + "null"), event("refund.failed", refund + "null")))
                .isEqualTo("succeeded 2900 0 0");
    }

    @Test
    void aPayoutThatFailsAfterItWasPaidNeedsAPerson() {
        assertThat(after(event("payout.paid", "'id':'po1'"), event("payout.failed", "'id':'po1'")))
                .isEqualTo("succeeded 2900 0 0 contradiction");
    }

    @Test
    void aRenewalIsKeyedByItsPaymentAndItsFailureLeavesTheParentAlone() {
        String recurring = "'subscriptionId':'s1','metadata':{'reference':'o-1'},";
        Notice invoice = notice(event("invoice.paid", recurring + "'id':'in1','paymentId':'p1'"));
        assertThat(invoice.refs()).containsExactly("p1", "in1");
        assertThat(invoice.parentRefs()).containsExactly("s1");
        assertThat(summary(List.of(invoice, notice(PAID)))).isEqualTo("succeeded 2900 0 0");
        assertThat(notice(event("payment.failed", recurring + "'id':'p2'")).merchantReference())
                .isNull();
        assertThat(notice(event("subscription.deleted", "'id':'s1'")).facts())
                .containsExactly(new Fact.SubscriptionChanged("s1", SubscriptionStatus.CANCELED, null, NOW));
    }

    @Test
    void theFieldsAndTheUnitAreSettings() {
        Account account = configured("{'amount_pointer':'/data/total/value','major_unit_currencies':['usd']}");
        assertThat(after(account, event("payment.succeeded", "'id':'p1','total':{'value':29}")))
                .isEqualTo("succeeded 2900 0 0");
        assertThat(rehearsed(account, Kind.PAYMENT))
                .containsExactly("Processing", "Authorized", "Succeeded", "Failed", "Canceled", "Refunded");
        assertThat(rehearsed(account, Kind.PAYOUT)).containsExactly("Processing", "Succeeded", "FailedOrReversed");
        assertRefused(configured("{'id_pointer':'data.id'}"), "config.id_pointer");
    }

    @Test
    void theVersionedEnvelopeIsReadToo() {
        assertThat(
                        after(
                                "{'type':'plugipay.payment.succeeded.v1','data':{'object':{'id':'p1','amount':2900,'currency':'USD'}}}"))
                .isEqualTo("succeeded 2900 0 0");
    }
}
