package dev.tillgate.signature;

import dev.tillgate.platform.Coded;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/** How a key and a message make a signature. */
public enum Algorithm implements Coded {
    HMAC_SHA1,
    HMAC_SHA256,
    HMAC_SHA512,
    /** Signs with a 32-byte seed and verifies with the 32-byte public key. */
    ED25519,
    /** The secret itself is the signature. */
    PLAIN;

    // Looking a Mac up costs more than using it.
    private static final ThreadLocal<Map<Algorithm, Mac>> MACS =
            ThreadLocal.withInitial(() -> new EnumMap<>(Algorithm.class));

    public byte[] sign(byte[] key, List<byte[]> message) {
        try {
            return switch (this) {
                case HMAC_SHA1 -> hmac("HmacSHA1", key, message);
                case HMAC_SHA256 -> hmac("HmacSHA256", key, message);
                case HMAC_SHA512 -> hmac("HmacSHA512", key, message);
                case ED25519 -> Ed25519.sign(key, message);
                case PLAIN -> key;
            };
        } catch (GeneralSecurityException e) {
            throw new IllegalArgumentException("the key does not suit " + code(), e);
        }
    }

    /** Whether any of the signatures is right, in constant time. */
    public boolean verifies(byte[] key, List<byte[]> message, List<byte[]> signatures) {
        if (this == ED25519) {
            return signatures.stream().anyMatch(signature -> Ed25519.verifies(key, message, signature));
        }
        byte[] expected = sign(key, message);
        boolean found = false;
        for (byte[] signature : signatures) {
            found |= MessageDigest.isEqual(signature, expected);
        }
        return found;
    }

    private byte[] hmac(String name, byte[] key, List<byte[]> message) throws GeneralSecurityException {
        Mac mac = MACS.get().get(this);
        if (mac == null) {
            mac = Mac.getInstance(name);
            MACS.get().put(this, mac);
        }
        mac.init(new SecretKeySpec(key, name));
        for (byte[] part : message) {
            mac.update(part);
        }
        return mac.doFinal();
    }
}
