package dev.tillgate.provider.custom;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tillgate.platform.Hashes;
import dev.tillgate.platform.Json;
import dev.tillgate.provider.Account;
import dev.tillgate.provider.Reading;
import dev.tillgate.provider.WebhookRequest;
import dev.tillgate.signature.Ed25519;
import dev.tillgate.signature.Rejection;
import dev.tillgate.signature.Scheme;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PresetsTest {
    private static final String ID_AND_TYPE = "{'id':'e1','type':'thing.made'}";

    @Nested
    class Pluvo extends RelayContract {
        private static final String SALT = Hashes.sha256Hex("evt_1" + SECONDS).substring(0, 32);

        Pluvo() {
            super("pluvo", "{'id':'the-resource','event':'thing.made'}");
        }

        @Override
        protected Map<String, String> headers(String body) {
            try {
                byte[] key = MessageDigest.getInstance("SHA-1").digest((SALT + SECRET).getBytes(UTF_8));
                return Map.of(
                        "X-Signature-Salt",
                        SALT,
                        "X-Signature",
                        Base64.getUrlEncoder().withoutPadding().encodeToString(hmac("HmacSHA1", key, body)));
            } catch (NoSuchAlgorithmException e) {
                throw new AssertionError(e);
            }
        }

        @Override
        String key() {
            return null;
        }

        @ParameterizedTest
        @ValueSource(strings = {"pepper<secret>", "<secret>pepper"})
        void aPlainJoiningOfSaltAndKeyVerifiesButOnlyWithThatSalt(String key) {
            String signature = Base64.getEncoder()
                    .encodeToString(
                            hmac("HmacSHA1", key.replace("<secret>", SECRET).getBytes(UTF_8), "{}"));
            Function<Map<String, String>, Optional<Rejection>> verify =
                    headers -> provider().verify(request(headers, "{}"), account(), OFFLINE);
            assertThat(verify.apply(Map.of("X-Signature", signature, "X-Signature-Salt", "pepper")))
                    .isEmpty();
            assertThat(verify.apply(Map.of("X-Signature", signature, "X-Signature-Salt", "other")))
                    .contains(Rejection.INVALID_SIGNATURE);
            assertThat(verify.apply(Map.of("X-Signature", signature))).contains(Rejection.MALFORMED_HEADER);
        }
    }

    @Nested
    class Arcova extends RelayContract {
        Arcova() {
            super("arcova", ID_AND_TYPE);
        }

        @Override
        protected Map<String, String> headers(String body) {
            return Map.of("X-Webhook-Timestamp", "" + SECONDS, "X-Webhook-Signature", timeAndV1(body));
        }

        @Test
        void itsOtherEnvelopeIsKeyedByIdempotencyKeyAndNeverByWebhookId() {
            assertThat(read("{'event':'a.b','webhook_id':'w1','idempotency_key':'k1'}"))
                    .isEqualTo(Reading.relay("k1", "a.b"));
            assertThat(read("{'event':'a.b','webhook_id':'w1'}").eventKey()).isNull();
        }
    }

    abstract static class Prefixed extends RelayContract {
        Prefixed(String name) {
            super(name, "{'event_id':'e1','event_type':'thing.made','nonce':'n1'}");
        }

        @Override
        protected Map<String, String> headers(String body) {
            return Map.of("X-Webhook-Timestamp", "" + SECONDS, "X-Webhook-Signature", "sha256=" + stamped(body));
        }

        @Test
        void theSignedIdOutranksTheHeaders() {
            assertThat(provider()
                            .read(request(Map.of("X-Webhook-Event-Id", "e2"), json("{'event_id':'e1'}")), account())
                            .eventKey())
                    .isEqualTo("e1");
        }
    }

    @Nested
    class Valara extends Prefixed {
        Valara() {
            super("valara");
        }

        /** From Valara's "Webhook Overview". */
        @Test
        void itsPublishedVectorVerifies() {
            WebhookRequest vector = request(
                    Map.of(
                            "X-Webhook-Timestamp",
                            "1745339401",
                            "X-Webhook-Signature",
                            "sha256=d465098201421848bbd11af4f0d13aca6b98d61b2304ccec9032a913aa281795"),
                    "{\"event_id\":\"evt_01HXTEST\"}");
            assertThat(provider()
                            .verify(vector, account("test_secret_001", "{\"tolerance_seconds\":0}", Map.of()), OFFLINE))
                    .isEmpty();
        }
    }

    @Nested
    class Voepy extends Prefixed {
        Voepy() {
            super("voepy");
        }
    }

    @Nested
    class Locco extends RelayContract {
        Locco() {
            super("locco", ID_AND_TYPE);
        }

        @Override
        protected Map<String, String> headers(String body) {
            return Map.of("Locco-Signature", timeAndV1(body));
        }

        @Test
        void aTimeMayBeOnlyHalfAMinuteAhead() {
            assertThat(verifyAt(NOW.minusSeconds(30))).isEmpty();
            assertThat(verifyAt(NOW.minusSeconds(31))).contains(Rejection.TIMESTAMP_TOO_NEW);
        }
    }

    @Nested
    class Tendral extends RelayContract {
        Tendral() {
            super("tendral", "{'event_id':'e1','event_type':'thing.made','livemode':true}");
        }

        @Override
        protected Map<String, String> headers(String body) {
            return Map.of("X-Signature", timeAndV1(body));
        }

        @Test
        void anyOfSeveralSignaturesWillDo() {
            assertThat(provider()
                            .verify(
                                    request(Map.of("X-Signature", "v1=00ff," + timeAndV1("{}") + ",v1=zz"), "{}"),
                                    account(),
                                    OFFLINE))
                    .isEmpty();
        }

        @Test
        void aTestEventIsNotRelayedLive() {
            assertOtherMode(account(), "{'livemode':false}");
        }
    }

    @Nested
    class Selgeo extends RelayContract {
        Selgeo() {
            super("selgeo", "{'event_id':'e1','delivery_id':'d1','event_name':'thing.made','mode':'live'}");
        }

        @Override
        protected Map<String, String> headers(String body) {
            return Map.of(
                    "X-Selgeo-Signature",
                    "t=" + SECONDS + ",v1=" + hex(HexFormat.of().parseHex(SECRET.substring(6)), SECONDS + "." + body));
        }

        @Test
        void itsKeyIsHexItsModeCountsAndItsClockRunsLittleAhead() {
            assertRefused(account("whsec_not-hex"), "secret");
            assertOtherMode(inTestMode(account()), "{'mode':'live'}");
            assertThat(verifyAt(NOW.minusSeconds(31))).contains(Rejection.TIMESTAMP_TOO_NEW);
        }
    }

    @Nested
    class Gnubok extends RelayContract {
        Gnubok() {
            super("gnubok", ID_AND_TYPE);
        }

        @Override
        protected Map<String, String> headers(String body) {
            return Map.of("X-Gnubok-Signature", timeAndV1(body));
        }
    }

    @Nested
    class Efakturuj extends RelayContract {
        Efakturuj() {
            super("efakturuj", "{'id':'e1','event':'thing.made'}");
        }

        @Override
        protected Map<String, String> headers(String body) {
            return Map.of("X-Webhook-Signature", hex(Hashes.sha256Hex(SECRET).getBytes(UTF_8), body));
        }
    }

    @Nested
    class Standard extends RelayContract {
        private static final byte[] SEED = Hashes.sha256("seed");
        private static final String PUBLIC_KEY = Ed25519.publicKey(SEED);
        private static final String PRIVATE_KEY = "whsk_" + Base64.getEncoder().encodeToString(SEED);

        Standard() {
            super("standard", "{'type':'thing.made','id':'the-resource'}");
        }

        @Override
        protected Map<String, String> headers(String body) {
            byte[] digest = hmac(
                    "HmacSHA256", Base64.getDecoder().decode(SECRET.substring(6)), "evt_1." + SECONDS + "." + body);
            return Map.of(
                    "webhook-id",
                    "evt_1",
                    "webhook-timestamp",
                    "" + SECONDS,
                    "webhook-signature",
                    "v1," + Base64.getEncoder().encodeToString(digest));
        }

        @Override
        String key() {
            return "evt_1";
        }

        private Optional<Rejection> verifySignedBy(Scheme scheme, String key) {
            Account rotating = new Account(true, List.of(SECRET, PUBLIC_KEY), Map.of(), Json.object(), null);
            provider().check(rotating);
            return provider().verify(account(key).sign(scheme, "m1", NOW, "{}".getBytes(UTF_8)), rotating, OFFLINE);
        }

        @Test
        void aPublicKeyVerifiesV1aAndIsNeverAnHmacKey() {
            assertThat(verifySignedBy(Scheme.STANDARD_ED25519, PRIVATE_KEY)).isEmpty();
            assertThat(verifySignedBy(Scheme.STANDARD, PUBLIC_KEY)).contains(Rejection.INVALID_SIGNATURE);
        }

        @Test
        void aPrivateOrTruncatedKeyIsRefused() {
            assertRefused(account(PRIVATE_KEY), "secret");
            assertRefused(account("whpk_AAAA"), "secret");
        }

        @Test
        void anEventWithNoTypeIsStillRelayed() {
            assertThat(read("{'test':1}")).isEqualTo(Reading.relay("evt_1", "event"));
        }
    }
}
