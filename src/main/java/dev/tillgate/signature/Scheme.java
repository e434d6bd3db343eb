package dev.tillgate.signature;

import dev.tillgate.platform.Hashes;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A way of signing a request in its headers. Start from {@link #hmac} and change what differs.
 *
 * @param keys the ways to read a secret: verifying tries all, signing takes the first that fits
 * @param timestampHeader a header of its own for the time, if there is one
 * @param idHeader the header that fills {@code {id}}
 * @param saltHeader the header whose value the salted key encodings mix with the secret
 */
public record Scheme(
        String header,
        Layout layout,
        Template template,
        Algorithm algorithm,
        List<KeyEncoding> keys,
        DigestEncoding digest,
        @Nullable String timestampHeader,
        boolean milliseconds,
        @Nullable String idHeader,
        @Nullable String saltHeader,
        Freshness freshness) {

    public static final Scheme X_PAY =
            hmac("X-PAY-Signature", Layout.BARE, "{timestamp}.{body}").timestampIn("X-PAY-Timestamp");

    public static final Scheme STANDARD = standard("v1,");

    public static final Scheme STANDARD_ED25519 = standard("v1a,").using(Algorithm.ED25519, DigestEncoding.BASE64);

    private static final Pattern TIMESTAMP = Pattern.compile("[0-9]{1,15}");
    // Each ed25519 check costs a millisecond, so a stranger may not ask for many.
    private static final int MAX_SIGNATURES = 16;

    /** Hex HMAC-SHA256 keyed by the secret's text, fresh for five minutes if the template has a time. */
    public static Scheme hmac(String header, Layout layout, String template) {
        return new Scheme(
                header,
                layout,
                Template.of(template),
                Algorithm.HMAC_SHA256,
                List.of(KeyEncoding.TEXT),
                DigestEncoding.HEX,
                null,
                false,
                null,
                null,
                Freshness.FIVE_MINUTES);
    }

    private static Scheme standard(String version) {
        return hmac("webhook-signature", new Layout(" ", null, version, true), "{id}.{timestamp}.{body}")
                .using(Algorithm.HMAC_SHA256, DigestEncoding.BASE64)
                .keyedBy(KeyEncoding.BASE64)
                .timestampIn("webhook-timestamp")
                .idIn("webhook-id");
    }

    public Scheme using(Algorithm other, DigestEncoding encoding) {
        return new Scheme(
                header,
                layout,
                template,
                other,
                keys,
                encoding,
                timestampHeader,
                milliseconds,
                idHeader,
                saltHeader,
                freshness);
    }

    public Scheme keyedBy(KeyEncoding... encodings) {
        return new Scheme(
                header,
                layout,
                template,
                algorithm,
                List.of(encodings),
                digest,
                timestampHeader,
                milliseconds,
                idHeader,
                saltHeader,
                freshness);
    }

    public Scheme timestampIn(String name) {
        return new Scheme(
                header, layout, template, algorithm, keys, digest, name, milliseconds, idHeader, saltHeader, freshness);
    }

    public Scheme inMilliseconds() {
        return new Scheme(
                header,
                layout,
                template,
                algorithm,
                keys,
                digest,
                timestampHeader,
                true,
                idHeader,
                saltHeader,
                freshness);
    }

    public Scheme idIn(String name) {
        return new Scheme(
                header,
                layout,
                template,
                algorithm,
                keys,
                digest,
                timestampHeader,
                milliseconds,
                name,
                saltHeader,
                freshness);
    }

    public Scheme saltIn(String name) {
        return new Scheme(
                header,
                layout,
                template,
                algorithm,
                keys,
                digest,
                timestampHeader,
                milliseconds,
                idHeader,
                name,
                freshness);
    }

    public Scheme fresh(Freshness other) {
        return new Scheme(
                header,
                layout,
                template,
                algorithm,
                keys,
                digest,
                timestampHeader,
                milliseconds,
                idHeader,
                saltHeader,
                other);
    }

    /** The key that signing would use; empty if the secret suits none of this scheme's encodings. */
    public Optional<byte[]> key(String secret) {
        return key(secret, "");
    }

    private Optional<byte[]> key(String secret, String salt) {
        for (KeyEncoding encoding : keys) {
            Optional<byte[]> key = encoding.key(secret, salt);
            if (key.isPresent()) {
                return key;
            }
        }
        return Optional.empty();
    }

    /** The headers that sign a message. Secrets come oldest first: a header with room for one signature keeps the old. */
    public Map<String, String> sign(Message message, List<String> secrets) {
        String timestamp = Long.toString(
                milliseconds ? message.at().toEpochMilli() : message.at().getEpochSecond());
        List<byte[]> signed = template.fill(timestamp, message.id(), message.url(), message.body());
        // A salt is sent in the clear, so it need only vary. Deriving it keeps signing pure.
        String salt = saltHeader == null
                ? ""
                : Hashes.sha256Hex(message.id() + timestamp).substring(0, 32);
        List<String> signatures = new ArrayList<>(2);
        for (String secret : layout.manySignatures() ? secrets : secrets.subList(0, 1)) {
            byte[] key = key(secret, salt)
                    .orElseThrow(() -> new IllegalArgumentException("the secret does not suit " + header));
            signatures.add(digest.encode(algorithm.sign(key, signed)));
        }
        Map<String, String> headers = new LinkedHashMap<>();
        if (idHeader != null) {
            headers.put(idHeader, message.id());
        }
        if (timestampHeader != null) {
            headers.put(timestampHeader, timestamp);
        }
        if (saltHeader != null) {
            headers.put(saltHeader, salt);
        }
        headers.put(header, layout.write(timestamp, signatures));
        return headers;
    }

    /** Empty if any secret signed this request. A time is judged only once it is known to be the signer's. */
    public Optional<Rejection> verify(
            Headers headers, String url, byte[] body, List<String> secrets, Instant arrivedAt) {
        String value = headers.get(header);
        if (value == null || value.isBlank()) {
            return Optional.of(Rejection.MISSING_SIGNATURE);
        }
        boolean timed = template.uses("{timestamp}");
        String timestamp = timed ? timestamp(headers) : "";
        String id = idHeader != null && template.uses("{id}") ? headers.get(idHeader) : "";
        String salt = saltHeader == null ? "" : headers.get(saltHeader);
        List<String> offered = layout.signatures(value);
        if (timestamp == null || id == null || salt == null || offered.isEmpty() || offered.size() > MAX_SIGNATURES) {
            return Optional.of(Rejection.MALFORMED_HEADER);
        }
        List<byte[]> signatures = new ArrayList<>(offered.size());
        offered.forEach(text -> digest.decode(text).ifPresent(signatures::add));
        if (!signedByAny(secrets, salt, template.fill(timestamp, id, url, body), signatures)) {
            return Optional.of(Rejection.INVALID_SIGNATURE);
        }
        return timed ? freshness.check(instant(timestamp), arrivedAt) : Optional.empty();
    }

    /** The time that the request claims, whether or not it verifies. */
    public Optional<Instant> claimedTime(Headers headers) {
        return Optional.ofNullable(timestamp(headers)).map(this::instant);
    }

    private boolean signedByAny(List<String> secrets, String salt, List<byte[]> message, List<byte[]> signatures) {
        for (String secret : secrets) {
            for (KeyEncoding encoding : keys) {
                Optional<byte[]> key = encoding.key(secret, salt);
                if (key.isPresent() && algorithm.verifies(key.get(), message, signatures)) {
                    return true;
                }
            }
        }
        return false;
    }

    private @Nullable String timestamp(Headers headers) {
        String text = null;
        String value = headers.get(header);
        if (layout.timestampPrefix() != null && value != null) {
            List<String> times = layout.values(value, layout.timestampPrefix());
            text = times.size() == 1 ? times.get(0) : null;
        } else if (timestampHeader != null) {
            text = headers.get(timestampHeader);
        }
        return text != null && TIMESTAMP.matcher(text).matches() ? text : null;
    }

    private Instant instant(String timestamp) {
        long count = Long.parseLong(timestamp);
        return milliseconds ? Instant.ofEpochMilli(count) : Instant.ofEpochSecond(count);
    }
}
