package dev.tillgate.provider;

import dev.tillgate.lifecycle.Kind;
import dev.tillgate.lifecycle.Money;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What to ask a PSP about: a registered payment, or whatever a hint named.
 *
 * @param refs the PSP's ids: the registered one first, then those learned. Empty for a payment known only by reference
 * @param details what a hint carried that the look-up needs; empty when polling
 * @param createdAt when the payment was registered, or the hint came
 * @param paymentId the {@code pay_} id; null for a hint
 */
public record Question(
        Kind kind,
        List<String> refs,
        @Nullable String reference,
        @Nullable Money amount,
        @Nullable String method,
        Map<String, String> details,
        Instant createdAt,
        @Nullable String paymentId) {

    public Question(
            Kind kind,
            List<String> refs,
            @Nullable String reference,
            @Nullable Money amount,
            @Nullable String method,
            Map<String, String> details,
            Instant createdAt) {
        this(kind, refs, reference, amount, method, details, createdAt, null);
    }

    /** A hint about one PSP object. Hints with the same {@code ref} and details share a look-up. */
    public static Question hint(String ref, Map<String, String> details, WebhookRequest request) {
        return new Question(Kind.PAYMENT, List.of(ref), null, null, null, details, request.receivedAt());
    }

    /** The first ref that starts with any of these. */
    public Optional<String> ref(String... prefixes) {
        return refs.stream()
                .filter(ref -> Arrays.stream(prefixes).anyMatch(ref::startsWith))
                .findFirst();
    }

    /** What the merchant may have given the PSP as its own reference, in the order to try. */
    public List<String> references() {
        return Stream.of(reference, paymentId).filter(Objects::nonNull).toList();
    }
}
