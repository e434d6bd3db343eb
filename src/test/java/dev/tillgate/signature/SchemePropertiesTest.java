package dev.tillgate.signature;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.Tuple;
import net.jqwik.api.constraints.IntRange;

class SchemePropertiesTest {
    private static final Instant AT = Instant.parse("2026-12-20T12:00:00.123Z");
    private static final String SECRET = "whsec_" + "0123456789abcdef".repeat(4);

    @Provide
    Arbitrary<Scheme> schemes() {
        return Arbitraries.of(
                Scheme.X_PAY,
                Scheme.STANDARD,
                Scheme.STANDARD_ED25519,
                Scheme.hmac("Sig", Layout.T_V1, "{url}{timestamp}.{body}")
                        .keyedBy(KeyEncoding.HEX)
                        .inMilliseconds(),
                Scheme.hmac("Sig", new Layout(", ", "t=", "v1=", false), "{timestamp}:{body}")
                        .using(Algorithm.HMAC_SHA512, DigestEncoding.BASE64),
                Scheme.hmac("Sig", Layout.optionallyPrefixed("sha256="), "{body}")
                        .keyedBy(KeyEncoding.SHA256_HEX),
                Scheme.hmac("Sig", Layout.BARE, "{body}")
                        .using(Algorithm.HMAC_SHA1, DigestEncoding.BASE64URL)
                        .saltIn("Salt")
                        .keyedBy(KeyEncoding.SHA1_OF_SALT_THEN_SECRET));
    }

    /** Pieces of real headers reach deeper than noise does. */
    @Provide
    Arbitrary<String> headerValues() {
        Arbitrary<String> pieces = Arbitraries.of(
                "t=",
                "v1=",
                "v1,",
                "v1a,",
                "sha256=",
                ",",
                " ",
                "=",
                "-",
                "0",
                "1797768000",
                "9".repeat(15),
                "9".repeat(30),
                "A".repeat(86) + "==",
                "/".repeat(86));
        return Arbitraries.frequencyOf(
                        Tuple.of(6, pieces), Tuple.of(1, Arbitraries.strings().ofMaxLength(20)))
                .list()
                .ofMaxSize(8)
                .map(list -> String.join("", list));
    }

    @Property(seed = "20261220", tries = 200)
    void whatIsSignedVerifiesAndNothingLongerDoes(
            @ForAll("schemes") Scheme scheme, @ForAll byte[] body, @ForAll byte extra) {
        Headers headers = sign(scheme, body);
        byte[] longer = Arrays.copyOf(body, body.length + 1);
        longer[body.length] = extra;
        assertThat(verify(scheme, headers, body)).isEmpty();
        assertThat(verify(scheme, headers, longer)).contains(Rejection.INVALID_SIGNATURE);
    }

    @Property(seed = "20261220", tries = 1500)
    void noHeaderValueThrowsOrPasses(
            @ForAll("schemes") Scheme scheme,
            @ForAll("headerValues") String value,
            @ForAll @IntRange(max = 5) int which) {
        Headers signed = sign(scheme, new byte[] {1});
        Headers garbled = signed.with(
                signed.entries().get(which % signed.entries().size()).getKey(), value);
        assertThat(verify(scheme, garbled, new byte[] {2})).isPresent();
        assertThatCode(() -> scheme.claimedTime(garbled)).doesNotThrowAnyException();
    }

    private static Headers sign(Scheme scheme, byte[] body) {
        return Headers.of(scheme.sign(new Message("m1", AT, "https://a.example", body), List.of(SECRET)));
    }

    private static Optional<Rejection> verify(Scheme scheme, Headers headers, byte[] body) {
        String key = scheme.algorithm() == Algorithm.ED25519
                ? Ed25519.publicKey(scheme.key(SECRET).orElseThrow())
                : SECRET;
        return scheme.verify(headers, "https://a.example", body, List.of(key), AT);
    }
}
