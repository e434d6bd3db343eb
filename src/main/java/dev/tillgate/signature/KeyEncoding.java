package dev.tillgate.signature;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.tillgate.platform.Coded;
import dev.tillgate.platform.Hashes;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;
import java.util.HexFormat;
import java.util.Optional;

/** How a secret, as people paste it, becomes key bytes. */
public enum KeyEncoding implements Coded {
    /** The UTF-8 bytes of the whole secret. */
    TEXT,
    /** Hex digits, after an optional {@code whsec_}. */
    HEX,
    /** Base64, after an optional {@code whsec_}, {@code whsk_} or {@code whpk_}. */
    BASE64,
    /** The hex SHA-256 of the secret, used as text. */
    SHA256_HEX,
    /** The SHA-1 of the request's salt followed by the secret. */
    SHA1_OF_SALT_THEN_SECRET,
    SALT_THEN_SECRET,
    SECRET_THEN_SALT;

    /** Empty if the secret can't be read this way. */
    public Optional<byte[]> key(String secret) {
        return key(secret, "");
    }

    Optional<byte[]> key(String secret, String salt) {
        try {
            byte[] key =
                    switch (this) {
                        case TEXT -> secret.getBytes(UTF_8);
                        case HEX -> HexFormat.of().parseHex(bare(secret));
                        case BASE64 -> Base64.getDecoder().decode(bare(secret));
                        case SHA256_HEX -> Hashes.sha256Hex(secret).getBytes(UTF_8);
                        case SHA1_OF_SALT_THEN_SECRET -> sha1(salt + secret);
                        case SALT_THEN_SECRET -> (salt + secret).getBytes(UTF_8);
                        case SECRET_THEN_SALT -> (secret + salt).getBytes(UTF_8);
                    };
            // A salt is public, so it must never be the whole key.
            return key.length == 0 || secret.isEmpty() ? Optional.empty() : Optional.of(key);
        } catch (IllegalArgumentException e) {
            return Optional.empty();
        }
    }

    private static byte[] sha1(String text) {
        try {
            return MessageDigest.getInstance("SHA-1").digest(text.getBytes(UTF_8));
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException(e);
        }
    }

    private static String bare(String secret) {
        boolean prefixed = secret.startsWith("whsec_") || secret.startsWith("whsk_") || secret.startsWith("whpk_");
        return prefixed ? secret.substring(secret.indexOf('_') + 1) : secret;
    }
}
