package dev.tillgate.provider;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.tillgate.lifecycle.Fact;
import dev.tillgate.lifecycle.Kind;
import dev.tillgate.lifecycle.Lifecycle;
import dev.tillgate.lifecycle.Money;
import dev.tillgate.lifecycle.PaymentState;
import dev.tillgate.lifecycle.Status;
import dev.tillgate.lifecycle.Step;
import dev.tillgate.platform.Json;
import dev.tillgate.signature.Headers;
import dev.tillgate.signature.Rejection;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** What every adapter must do. Each provider's test extends this and supplies requests that it built by hand. */
public abstract class ProviderContract {
    protected static final Instant NOW = Instant.parse("2026-12-20T12:00:00Z");

    protected static final PspApi OFFLINE = (method, url, headers, body) -> {
        throw new AssertionError("an unexpected call to " + url);
    };

    protected abstract Provider provider();

    /** A live account that {@link #good} is signed for. */
    protected abstract Account account();

    /** The same account with another well-formed secret; null if the provider has none. */
    protected abstract Account stranger();

    /** A rightly signed request, arriving at {@link #NOW}: a success, or for a relay any event. */
    protected abstract WebhookRequest good();

    /** A rightly signed request of a type or status that the adapter has never heard of. */
    protected abstract WebhookRequest unknownType();

    /** What a merchant would have registered for {@link #good}. */
    protected Money registered() {
        return new Money(2900, "USD");
    }

    /** {@link #good} with one signed byte changed; null if the scheme covers none of the body. */
    protected WebhookRequest tampered() {
        byte[] body = good().body().clone();
        body[body.length / 2] ^= 1;
        return withBody(good(), body);
    }

    /** Whether an old signature stops verifying. */
    protected boolean expires() {
        return provider()
                .scheme(account())
                .filter(it ->
                        it.template().uses("{timestamp}") && it.freshness().pastSeconds() > 0)
                .isPresent();
    }

    public static Account account(String secret, String configJson, Map<String, String> credentials) {
        return new Account(
                true,
                secret == null ? List.of() : List.of(secret),
                credentials,
                Json.read(configJson, ObjectNode.class),
                "https://pay.example/webhooks/test");
    }

    public static Account account(String secret) {
        return account(secret, "{}", Map.of());
    }

    protected static WebhookRequest request(Map<String, String> headers, String body) {
        return new WebhookRequest(Headers.of(headers), body.getBytes(UTF_8), "", NOW);
    }

    protected static WebhookRequest withBody(WebhookRequest request, byte[] body) {
        return new WebhookRequest(request.headers(), body, request.subPath(), request.receivedAt());
    }

    /** The notices of a reading; none if it is of another kind. */
    protected static List<Notice> notices(Reading reading) {
        return reading.meaning() instanceof Reading.Notices stated ? stated.notices() : List.of();
    }

    /** A payment of this amount after these notices. */
    protected static PaymentState fold(Money amount, List<Notice> notices) {
        PaymentState payment = PaymentState.initiated(
                notices.isEmpty() ? Kind.PAYMENT : notices.get(0).kind(), amount);
        for (Notice notice : notices) {
            payment = Lifecycle.apply(payment, notice.facts()).payment();
        }
        return payment;
    }

    @Test
    void aGoodRequestPassesAndIsUnderstood() {
        provider().check(account());
        assertThat(verify(good(), account())).isEmpty();
        Reading reading = provider().read(good(), account());
        if (provider().relays(account())) {
            assertThat(reading.meaning()).isInstanceOf(Reading.Relay.class);
        } else if (reading.meaning() instanceof Reading.Hints) {
            assertThat(provider().lookUp(account())).isPresent();
        } else {
            assertThat(fold(registered(), notices(reading)).status()).isEqualTo(Status.SUCCEEDED);
        }
    }

    @Test
    void whatTheSignatureDoesNotCoverIsOnlyAHintAndAChangedByteFails() {
        if (tampered() != null) {
            assertThat(verify(tampered(), account())).isPresent();
        } else if (provider().credentialHeaders(account()).isEmpty()) {
            assertThat(provider().read(good(), account()).meaning()).isInstanceOf(Reading.Hints.class);
        }
    }

    @Test
    void aWrongSecretFailsAndAnOldOneInForcePasses() {
        if (provider().setup().secret() == null) {
            assertThat(provider().read(good(), account()).meaning()).isInstanceOf(Reading.Hints.class);
            return;
        }
        assertThat(verify(good(), stranger())).contains(Rejection.INVALID_SIGNATURE);
        Account rotating = new Account(
                true,
                List.of(stranger().secret(), account().secret()),
                account().credentials(),
                account().config(),
                account().webhookUrl());
        assertThat(verify(good(), rotating)).isEmpty();
    }

    @Test
    void aStaleTimeFailsWhereTheSchemeCoversIt() {
        WebhookRequest late =
                new WebhookRequest(good().headers(), good().body(), good().subPath(), NOW.plus(Duration.ofDays(1)));
        assertThat(verify(late, account()))
                .isEqualTo(expires() ? Optional.of(Rejection.TIMESTAMP_TOO_OLD) : Optional.empty());
    }

    @Test
    void aRepeatChangesNothing() {
        Reading first = provider().read(good(), account());
        WebhookRequest later =
                new WebhookRequest(good().headers(), good().body(), good().subPath(), NOW.plusSeconds(5));
        Reading again = provider().read(later, account());
        assertThat(again.eventKey()).isEqualTo(first.eventKey());
        assertThat(notices(again)).isEqualTo(notices(first));
        PaymentState once = fold(registered(), notices(first));
        for (Notice notice : notices(again)) {
            assertThat(Lifecycle.apply(once, notice.facts())).isEqualTo(new Step(once, List.of(), List.of()));
        }
    }

    @Test
    void anUnknownTypeIsAcknowledgedAndPaysNothing() {
        assertThat(verify(unknownType(), account())).isEmpty();
        assertThat(fold(registered(), notices(provider().read(unknownType(), account())))
                        .ledger()
                        .charges())
                .isEmpty();
        assertThat(provider().acknowledge(unknownType(), account()).contentType())
                .isNotBlank();
    }

    @Test
    void randomAndTruncatedBodiesNeverThrowOrYieldASuccess() {
        Random random = new Random(20261220);
        byte[] whole = new String(good().body(), UTF_8).strip().getBytes(UTF_8);
        for (int i = 0; i < 300; i++) {
            byte[] noise = new byte[random.nextInt(200)];
            random.nextBytes(noise);
            for (byte[] body : List.of(noise, Arrays.copyOf(whole, random.nextInt(whole.length)))) {
                assertThat(survive(body).stream().flatMap(notice -> notice.facts().stream()))
                        .noneMatch(Fact.Succeeded.class::isInstance);
            }
        }
    }

    @Test
    void aFieldOfTheWrongTypeIsAtWorstUnreadable() {
        if (good().body()[0] != '{') {
            return;
        }
        JsonNode original = good().json().node();
        List<String> oddities =
                List.of("null", "[]", "{}", "\"\"", "\"x\"", "-1", "1e400", "0.001", "true", "99999999999999999999");
        int objects = objects(original).size();
        for (int i = 0; i < objects; i++) {
            for (String field : objects(original).get(i).properties().stream()
                    .map(Map.Entry::getKey)
                    .toList()) {
                for (String oddity : oddities) {
                    JsonNode copy = original.deepCopy();
                    objects(copy).get(i).set(field, Json.read(oddity, JsonNode.class));
                    assertThatCode(() -> fold(registered(), survive(Json.bytes(copy))))
                            .as("%s as %s", field, oddity)
                            .doesNotThrowAnyException();
                }
            }
        }
    }

    @Test
    void everyRehearsalVerifiesAndItsSuccessPays() {
        Account test = new Account(
                false,
                account().secrets(),
                account().credentials(),
                account().config(),
                account().webhookUrl());
        String ref = notices(provider().read(good(), account())).stream()
                .flatMap(notice -> notice.refs().stream())
                .findFirst()
                .orElse("ref1");
        for (Rehearsal.Scene scene : Rehearsal.Scene.values()) {
            provider()
                    .rehearse(new Rehearsal(scene, Kind.PAYMENT, ref, "order-1", registered(), "e1", NOW), test)
                    .ifPresent(request -> {
                        assertThat(verify(request, test)).as(scene.code()).isEmpty();
                        Reading reading = provider().read(request, test);
                        assertThat(reading.meaning()).as(scene.code()).isNotInstanceOf(Reading.Ignored.class);
                        if (scene == Rehearsal.Scene.SUCCEEDED && reading.meaning() instanceof Reading.Notices) {
                            assertThat(notices(reading).get(0).refs()).contains(ref);
                            assertThat(fold(registered(), notices(reading)).status())
                                    .isEqualTo(Status.SUCCEEDED);
                        }
                    });
        }
    }

    private Optional<Rejection> verify(WebhookRequest request, Account account) {
        return provider().verify(request, account, OFFLINE);
    }

    /** Puts a body through everything that the gateway would. Only the two exceptions that mean "malformed" may come. */
    private List<Notice> survive(byte[] body) {
        WebhookRequest request = withBody(good(), body);
        verify(request, account()).ifPresent(rejection -> provider().refuse(request, account()));
        provider().acknowledge(request, account());
        try {
            return notices(provider().read(request, account()));
        } catch (Unreadable | Money.Inexact malformed) {
            return List.of();
        }
    }

    private static List<ObjectNode> objects(JsonNode node) {
        List<ObjectNode> found = new ArrayList<>();
        if (node instanceof ObjectNode object) {
            found.add(object);
        }
        node.forEach(child -> found.addAll(objects(child)));
        return found;
    }
}
