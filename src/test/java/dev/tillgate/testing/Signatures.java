package dev.tillgate.testing;

import static org.assertj.core.api.Assertions.assertThat;

import com.standardwebhooks.Webhook;
import com.standardwebhooks.exceptions.EmptyWebhookSecretException;
import com.standardwebhooks.exceptions.WebhookVerificationException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Checks callbacks with other people's code, so that Tillgate's signer is never its own judge. */
public final class Signatures {
    private Signatures() {}

    public static void assertSigned(Receiver.Request call, String secret) {
        assertThat(passesStandardWebhooks(call, secret)).isTrue();
        assertThat(passesXPay(call, secret)).isTrue();
    }

    /** The library reads the real clock, so this fails once a test has moved the gateway's far on. */
    public static boolean passesStandardWebhooks(Receiver.Request call, String secret) {
        Map<String, List<String>> headers = Stream.of("webhook-id", "webhook-timestamp", "webhook-signature")
                .collect(Collectors.toMap(
                        name -> name, name -> List.of(call.headers().get(name))));
        try {
            new Webhook(secret).verify(call.text(), headers);
            return true;
        } catch (WebhookVerificationException | EmptyWebhookSecretException e) {
            return false;
        }
    }

    /** X-PAY signs the same text as Stripe does. */
    public static boolean passesXPay(Receiver.Request call, String secret) {
        Instant at = Instant.ofEpochSecond(Long.parseLong(call.headers().get("X-PAY-Timestamp")));
        return Psp.stripeSignature(secret, call.text(), at)
                .get("Stripe-Signature")
                .endsWith(",v1=" + call.headers().get("X-PAY-Signature"));
    }
}
