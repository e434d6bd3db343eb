package dev.tillgate.inbound;

import dev.tillgate.payment.Completion;
import dev.tillgate.provider.Account;
import dev.tillgate.provider.LookUp;
import dev.tillgate.provider.WebhookRequest;
import dev.tillgate.signature.Headers;
import dev.tillgate.source.Source;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * Bytes from a PSP: a webhook, or its reply to a look-up.
 *
 * @param reply null for a webhook
 * @param askedAbout the payment that a look-up was for, if that gives nothing away
 * @param by how a payment that this finalizes was completed
 */
public record Arrival(
        String id,
        Source source,
        WebhookRequest request,
        @Nullable String remoteIp,
        LookUp.@Nullable Reply reply,
        @Nullable String askedAbout,
        Completion by) {
    static Arrival webhook(String id, Source source, WebhookRequest request, @Nullable String remoteIp) {
        return new Arrival(id, source, request, remoteIp, null, null, Completion.WEBHOOK);
    }

    /** On a shared source, asking about a payment is no proof that the reply is the asker's. */
    public static Arrival reply(
            String id, Source source, LookUp.Reply reply, @Nullable String paymentId, Completion by, Instant now) {
        return new Arrival(
                id,
                source,
                new WebhookRequest(Headers.NONE, reply.body(), "", now),
                null,
                reply,
                source.tenantId() == null ? null : paymentId,
                by);
    }

    Account account() {
        return source.account(request.receivedAt());
    }
}
