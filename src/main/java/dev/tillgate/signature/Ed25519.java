package dev.tillgate.signature;

import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyPairGenerator;
import java.security.SecureRandom;
import java.security.Signature;
import java.security.spec.EdECPrivateKeySpec;
import java.security.spec.NamedParameterSpec;
import java.security.spec.X509EncodedKeySpec;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;

/** Ed25519 over raw keys, as Standard Webhooks writes them: {@code whsk_} for a private one, {@code whpk_} for a public. */
public final class Ed25519 {
    private static final String NAME = "Ed25519";
    private static final int KEY_BYTES = 32;
    private static final byte[] X509_PREFIX = HexFormat.of().parseHex("302a300506032b6570032100");

    private Ed25519() {}

    /** The {@code whpk_} key that verifies what this seed signs. */
    public static String publicKey(byte[] seed) {
        try {
            KeyPairGenerator generator = KeyPairGenerator.getInstance(NAME);
            generator.initialize(NamedParameterSpec.ED25519, new FixedSeed(seed));
            byte[] encoded = generator.generateKeyPair().getPublic().getEncoded();
            return "whpk_"
                    + Base64.getEncoder()
                            .encodeToString(Arrays.copyOfRange(encoded, X509_PREFIX.length, encoded.length));
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }

    /** A private key may carry its public half after the seed. */
    static byte[] sign(byte[] key, List<byte[]> message) throws GeneralSecurityException {
        Signature signer = Signature.getInstance(NAME);
        signer.initSign(KeyFactory.getInstance(NAME)
                .generatePrivate(new EdECPrivateKeySpec(NamedParameterSpec.ED25519, Arrays.copyOf(key, KEY_BYTES))));
        for (byte[] part : message) {
            signer.update(part);
        }
        return signer.sign();
    }

    static boolean verifies(byte[] publicKey, List<byte[]> message, byte[] signature) {
        try {
            byte[] encoded = ByteBuffer.allocate(X509_PREFIX.length + publicKey.length)
                    .put(X509_PREFIX)
                    .put(publicKey)
                    .array();
            Signature verifier = Signature.getInstance(NAME);
            verifier.initVerify(KeyFactory.getInstance(NAME).generatePublic(new X509EncodedKeySpec(encoded)));
            for (byte[] part : message) {
                verifier.update(part);
            }
            return publicKey.length == KEY_BYTES && verifier.verify(signature);
        } catch (GeneralSecurityException e) {
            return false;
        }
    }

    /** The JDK derives a public key only while generating a pair, so it is handed the seed as its randomness. */
    private static final class FixedSeed extends SecureRandom {
        private final byte[] seed;

        FixedSeed(byte[] seed) {
            this.seed = seed;
        }

        @Override
        public void nextBytes(byte[] bytes) {
            System.arraycopy(seed, 0, bytes, 0, KEY_BYTES);
        }
    }
}
