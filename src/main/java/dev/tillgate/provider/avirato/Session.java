package dev.tillgate.provider.avirato;

import dev.tillgate.lifecycle.Fact;
import dev.tillgate.provider.Account;
import dev.tillgate.provider.LookUp;
import dev.tillgate.provider.Notice;
import dev.tillgate.provider.Payload;
import dev.tillgate.provider.PspApi;
import dev.tillgate.provider.StatusUrl;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The look-up of an online payment's session. It takes the session's id, which no webhook carries. */
final class Session {
    private static final String API = "https://aviratopayments.com/external/v1";

    private Session() {}

    static Optional<LookUp> lookUp(Account account) {
        String url = account.apiBase(API, API + "/test") + "/payment/session/{ref}"
                + account.setting("webcode")
                        .map(code -> "?webcode=" + PspApi.escape(code))
                        .orElse("");
        return account.credential("api_key")
                .map(key -> new StatusUrl(
                        url,
                        null,
                        ref -> !Notification.isOfMode(ref, true) && !Notification.isOfMode(ref, false),
                        Map.of("X-API-KEY", key),
                        reply -> notices(reply.object("/data"), account)));
    }

    private static List<Notice> notices(Payload session, Account account) {
        String payment = session.optionalText("/paymentReference");
        Notice notice =
                Notice.about(payment, session.text("/sessionId")).referenced(session.optionalText("/customReference"));
        if (payment == null) {
            return session.is("/status", "expired") ? List.of(notice.stating(Fact.Canceled.EXPIRED)) : List.of();
        }
        if (Notification.isOfMode(payment, !account.live())) {
            return List.of();
        }
        boolean awaitsCapture =
                session.has("/isPreAuth") ? session.is("/isPreAuth", "true") : Notification.capturesByHand(account);
        // Even with no facts, the notice links the session to the reference that webhooks use.
        return List.of(
                session.has("/paymentStatus")
                        ? notice.stating(Notification.authorisation(
                                session, awaitsCapture, () -> session.minorUnits("/amount/value", "/amount/currency")))
                        : notice);
    }
}
