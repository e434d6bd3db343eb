package dev.tillgate.provider;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.Signature;
import java.security.cert.CertificateFactory;
import java.security.spec.PKCS8EncodedKeySpec;
import java.security.spec.X509EncodedKeySpec;
import java.util.Base64;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** SHA256withRSA signatures in Base64, and keys as people paste them: PEM, or its Base64 alone. */
public final class Rsa {
    private static final String ALGORITHM = "SHA256withRSA";
    private static final Pattern FIRST_BLOCK = Pattern.compile("-----BEGIN [A-Z ]+-----([^-]*)-----END");

    private Rsa() {}

    /** From a public key or a certificate. Empty if it is neither. */
    public static Optional<PublicKey> publicKey(String pasted) {
        try {
            byte[] der = der(pasted);
            PublicKey key = pasted.contains("BEGIN CERTIFICATE")
                    ? CertificateFactory.getInstance("X.509")
                            .generateCertificate(new ByteArrayInputStream(der))
                            .getPublicKey()
                    : KeyFactory.getInstance("RSA").generatePublic(new X509EncodedKeySpec(der));
            return key.getAlgorithm().equals("RSA") ? Optional.of(key) : Optional.empty();
        } catch (GeneralSecurityException | IllegalArgumentException e) {
            return Optional.empty();
        }
    }

    /** From PKCS#8. Empty if it is anything else. */
    public static Optional<PrivateKey> privateKey(String pasted) {
        try {
            return Optional.of(KeyFactory.getInstance("RSA").generatePrivate(new PKCS8EncodedKeySpec(der(pasted))));
        } catch (GeneralSecurityException | IllegalArgumentException e) {
            return Optional.empty();
        }
    }

    public static boolean verifies(PublicKey key, String message, String signature) {
        try {
            Signature verifier = Signature.getInstance(ALGORITHM);
            verifier.initVerify(key);
            verifier.update(message.getBytes(UTF_8));
            return verifier.verify(Base64.getDecoder().decode(signature));
        } catch (GeneralSecurityException | IllegalArgumentException e) {
            return false;
        }
    }

    public static String sign(PrivateKey key, String message) {
        try {
            Signature signer = Signature.getInstance(ALGORITHM);
            signer.initSign(key);
            signer.update(message.getBytes(UTF_8));
            return Base64.getEncoder().encodeToString(signer.sign());
        } catch (GeneralSecurityException e) {
            throw new IllegalArgumentException("the key can't sign", e);
        }
    }

    private static byte[] der(String pasted) {
        Matcher block = FIRST_BLOCK.matcher(pasted);
        return Base64.getDecoder().decode((block.find() ? block.group(1) : pasted).replaceAll("\\s", ""));
    }
}
