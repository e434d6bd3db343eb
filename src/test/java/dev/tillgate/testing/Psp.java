package dev.tillgate.testing;

import com.stripe.net.Webhook;
import dev.tillgate.provider.WebhookRequest;
import dev.tillgate.signature.Headers;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.security.GeneralSecurityException;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.stream.Collectors;

/** Posts webhooks as a PSP would. Stripe's are signed by Stripe's own library. */
public final class Psp {
    private static final HttpClient HTTP =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

    private Psp() {}

    public static Map<String, String> stripeSignature(String secret, String body, Instant at) {
        try {
            long time = at.getEpochSecond();
            return Map.of(
                    "Stripe-Signature",
                    "t=" + time + ",v1=" + Webhook.Util.computeHmacSha256(secret, time + "." + body));
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }

    public static Client.Answer post(String url, WebhookRequest request) {
        return post(
                url,
                request.headers().entries().stream().collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue)),
                request.body());
    }

    /** A connection that fails is an {@link UncheckedIOException}. */
    public static Client.Answer post(String url, Map<String, String> headers, byte[] body) {
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(url))
                .timeout(Duration.ofSeconds(30))
                .POST(HttpRequest.BodyPublishers.ofByteArray(body));
        headers.forEach(request::header);
        try {
            HttpResponse<byte[]> response = HTTP.send(request.build(), HttpResponse.BodyHandlers.ofByteArray());
            return new Client.Answer(
                    response.statusCode(),
                    new Headers(response.headers().map().entrySet().stream()
                            .map(it -> Map.entry(it.getKey(), it.getValue().get(0)))
                            .toList()),
                    response.body());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException(e);
        }
    }
}
