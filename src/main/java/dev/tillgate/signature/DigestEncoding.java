package dev.tillgate.signature;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.tillgate.platform.Coded;
import java.util.Base64;
import java.util.HexFormat;
import java.util.Optional;

/** How signature bytes are written in a header. */
public enum DigestEncoding implements Coded {
    HEX,
    BASE64,
    /** Written URL-safe and unpadded; read in either alphabet. */
    BASE64URL,
    TEXT;

    public String encode(byte[] digest) {
        return switch (this) {
            case HEX -> HexFormat.of().formatHex(digest);
            case BASE64 -> Base64.getEncoder().encodeToString(digest);
            case BASE64URL -> Base64.getUrlEncoder().withoutPadding().encodeToString(digest);
            case TEXT -> new String(digest, UTF_8);
        };
    }

    public Optional<byte[]> decode(String text) {
        try {
            return Optional.of(
                    switch (this) {
                        case HEX -> HexFormat.of().parseHex(text);
                        case BASE64 -> Base64.getDecoder().decode(text);
                        case BASE64URL ->
                            Base64.getUrlDecoder().decode(text.replace('+', '-').replace('/', '_'));
                        case TEXT -> text.getBytes(UTF_8);
                    });
        } catch (IllegalArgumentException e) {
            return Optional.empty();
        }
    }
}
