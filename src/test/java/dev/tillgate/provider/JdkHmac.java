package dev.tillgate.provider;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.GeneralSecurityException;
import java.util.HexFormat;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/** HMACs straight from the JDK, so that a test's signatures owe nothing to the schemes under test. */
public final class JdkHmac {
    private JdkHmac() {}

    public static byte[] of(String algorithm, String key, String message) {
        try {
            Mac mac = Mac.getInstance(algorithm);
            mac.init(new SecretKeySpec(key.getBytes(UTF_8), algorithm));
            return mac.doFinal(message.getBytes(UTF_8));
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }

    public static String hex(String algorithm, String key, String message) {
        return HexFormat.of().formatHex(of(algorithm, key, message));
    }
}
