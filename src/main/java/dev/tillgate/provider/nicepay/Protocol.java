package dev.tillgate.provider.nicepay;

import dev.tillgate.provider.Answer;
import dev.tillgate.provider.Reading;
import dev.tillgate.provider.WebhookRequest;
import dev.tillgate.signature.Rejection;
import java.time.ZoneOffset;
import java.util.Optional;

/** What differs between NICEPAY's protocols in taking a notification, for one account. */
sealed interface Protocol permits Classic, Snap {
    /** Western Indonesian Time, in which NICEPAY writes and expects times. */
    ZoneOffset JAKARTA = ZoneOffset.ofHours(7);

    void check();

    Optional<Rejection> verify(WebhookRequest request);

    Reading read(WebhookRequest request);

    Answer acknowledge(WebhookRequest request);
}
