package dev.tillgate.testing;

import dev.tillgate.platform.Ids;

/** Stripe's events about a payment of 29 dollars, each with a fresh id. */
public final class StripeEvents {
    private StripeEvents() {}

    public static String succeeded(String intent) {
        return succeeded(intent, 2900, "usd", "{}");
    }

    public static String succeeded(String intent, long amount, String currency, String metadata) {
        return event("payment_intent.succeeded", intent(intent, "succeeded", amount, currency, metadata));
    }

    public static String processing(String intent) {
        return event("payment_intent.processing", intent(intent, "processing"));
    }

    public static String canceled(String intent) {
        return event("payment_intent.canceled", intent(intent, "canceled"));
    }

    public static String refund(String intent, String refundId, long amount, String status) {
        return event(
                "refund.updated",
                "{'id':'%s','object':'refund','amount':%d,'currency':'usd','payment_intent':'%s','status':'%s'}"
                        .formatted(refundId, amount, intent, status));
    }

    /** The bare object, as Stripe's API gives it. */
    public static String intent(String id, String status) {
        return intent(id, status, 2900, "usd", "{}");
    }

    public static String event(String type, String object) {
        return "{'id':'%s','object':'event','type':'%s','created':1790000000,'livemode':true,'data':{'object':%s}}"
                .formatted(Ids.token("evt"), type, object)
                .replace('\'', '"');
    }

    private static String intent(String id, String status, long amount, String currency, String metadata) {
        return "{'id':'%s','object':'payment_intent','status':'%s','amount':%d,'amount_received':%d,'currency':'%s','latest_charge':'ch_%s','livemode':true,'metadata':%s}"
                .formatted(id, status, amount, status.equals("succeeded") ? amount : 0, currency, id, metadata)
                .replace('\'', '"');
    }
}
