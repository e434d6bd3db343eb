package dev.tillgate.provider.custom;

import dev.tillgate.platform.Problem;
import dev.tillgate.signature.Algorithm;
import dev.tillgate.signature.Scheme;
import java.util.List;

/** Refuses a secret that could verify nothing. */
final class Secrets {
    static final String PUBLIC_PREFIX = "whpk_";

    private static final int PUBLIC_KEY_BYTES = 32;

    private Secrets() {}

    static void check(Scheme scheme, List<String> secrets) {
        boolean asymmetric = scheme.algorithm() == Algorithm.ED25519;
        for (String secret : secrets) {
            if (secret.startsWith("whsk_")) {
                throw Problem.invalid("secret is a private key. Use the sender's public key, which starts with whpk_.");
            }
            if (secret.startsWith(PUBLIC_PREFIX) && !asymmetric) {
                throw Problem.invalid("secret is a public key, which anyone could sign with. Use the signing secret.");
            }
            byte[] key = scheme.key(secret)
                    .orElseThrow(() -> Problem.invalid(
                            "secret must be " + scheme.keys().get(0).code()
                                    + ", after an optional whsec_. Copy it again from the sender."));
            if (asymmetric && key.length != PUBLIC_KEY_BYTES) {
                throw Problem.invalid("secret must be an ed25519 public key of 32 bytes.");
            }
        }
    }
}
