package dev.tillgate.signature;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.standardwebhooks.Webhook;
import dev.tillgate.platform.Hashes;
import java.net.http.HttpHeaders;
import java.time.Instant;
import java.util.Base64;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class VectorsTest {
    private static final String SECRET = "whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw";
    private static final String BODY = "{\"test\": 2432232314}";

    /** The vector published by the Standard Webhooks project. */
    @Test
    void standardWebhooksVectorIsReproduced() {
        Message message = new Message(
                "msg_p5jXN8AQM9LWM0D4loKWxJek", Instant.ofEpochSecond(1614265330), "", BODY.getBytes(UTF_8));
        assertThat(Scheme.STANDARD.sign(message, List.of(SECRET)))
                .containsEntry("webhook-signature", "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE=");
    }

    /** RFC 8032, section 7.1, tests 1 and 2. */
    @ParameterizedTest
    @CsvSource({
        "9d61b19deffd5a60ba844af492ec2cc44449c5697b326919703bac031cae7f60,"
                + "d75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a,'',"
                + "e5564300c360ac729086e2cc806e828a84877f1eb8e5d974d873e06522490155"
                + "5fb8821590a33bacc61e39701cf9b46bd25bf5f0595bbe24655141438e7a100b",
        "4ccd089b28ff96da9db6c346ec114e0f5b8a319f35aba624da8cf6ed4fb8a6fb,"
                + "3d4017c3e843895a92b70aa74d1b7ebc9c982ccf2ec4968cc0cd55f12af4660c,72,"
                + "92a009a9f0d4cab8720e820b5f642540a2b27b5416503f8fb3762223ebdb69da"
                + "085ac1e43e15996e458f3613d0f11d8c387b2eaeb4302aeeb00d291612bb0c00"
    })
    void ed25519VectorsAreReproduced(String seed, String publicKey, String message, String signature) {
        HexFormat hex = HexFormat.of();
        List<byte[]> parts = List.of(hex.parseHex(message));
        List<byte[]> offered = List.of(hex.parseHex(signature));
        assertThat(Ed25519.publicKey(hex.parseHex(seed)))
                .isEqualTo("whpk_" + Base64.getEncoder().encodeToString(hex.parseHex(publicKey)));
        assertThat(hex.formatHex(Algorithm.ED25519.sign(hex.parseHex(seed), parts)))
                .isEqualTo(signature);
        assertThat(Algorithm.ED25519.verifies(hex.parseHex(publicKey), parts, offered))
                .isTrue();
        assertThat(Algorithm.ED25519.verifies(hex.parseHex(publicKey), List.of(new byte[] {1}), offered))
                .isFalse();
    }

    /** Test case 2 of RFC 2202 (SHA-1) and of RFC 4231. */
    @ParameterizedTest
    @CsvSource({
        "HMAC_SHA1,effcdf6ae5eb2fa2d27416d5f184df9c259a7c79",
        "HMAC_SHA256,5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843",
        "HMAC_SHA512,164b7a7bfcf819e2e395fbe73b56e0a387bd64222e831fd610270cd7ea250554"
                + "9758bf75c05a994a6d034f65f8f0e6fdcaeab1a34d4a6b4b636e070a38bce737"
    })
    void hmacVectorsAreReproducedFromAMessageInPieces(Algorithm algorithm, String digest) {
        List<byte[]> pieces = List.of("what do ya want ".getBytes(UTF_8), "for nothing?".getBytes(UTF_8));
        assertThat(HexFormat.of().formatHex(algorithm.sign("Jefe".getBytes(UTF_8), pieces)))
                .isEqualTo(digest);
    }

    @Test
    void theStockLibraryAcceptsEitherSecretOfARotation() {
        String next = "whsec_" + Base64.getEncoder().encodeToString(Hashes.sha256("next"));
        // The library reads the real clock.
        Map<String, List<String>> headers = new HashMap<>();
        Dialect.DEFAULT
                .headers(
                        new Message("evt_1", Instant.now(), "", BODY.getBytes(UTF_8)),
                        "a.b",
                        "dlv_1",
                        1,
                        List.of(SECRET, next))
                .forEach((name, value) -> headers.put(name, List.of(value)));
        HttpHeaders sent = HttpHeaders.of(headers, (name, value) -> true);
        assertThat(List.of(SECRET, next)).allSatisfy(secret -> new Webhook(secret).verify(BODY, sent));
        assertThatThrownBy(() -> new Webhook(SECRET).verify(BODY + " ", sent)).hasMessageContaining("signature");
    }

    @Test
    void whatTheStockLibrarySignsVerifies() throws Exception {
        String body = "{\"name\":\"Zoë €\"}";
        Headers headers = Headers.of(Map.of(
                "webhook-id",
                "m1",
                "webhook-timestamp",
                "1000",
                "webhook-signature",
                new Webhook(SECRET).sign("m1", 1000, body)));
        assertThat(Scheme.STANDARD.verify(
                        headers, "", body.getBytes(UTF_8), List.of(SECRET), Instant.ofEpochSecond(1000)))
                .isEmpty();
    }
}
