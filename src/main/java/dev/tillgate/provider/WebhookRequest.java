package dev.tillgate.provider;

import dev.tillgate.signature.Headers;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * A PSP's request, exactly as it came.
 *
 * @param subPath what followed the source's own path, with its leading slash; usually empty
 */
public record WebhookRequest(Headers headers, byte[] body, String subPath, Instant receivedAt) {
    public @Nullable String header(String name) {
        return headers.get(name);
    }

    /** The body as a JSON object. */
    public Payload json() {
        return Payload.parse(body);
    }
}
