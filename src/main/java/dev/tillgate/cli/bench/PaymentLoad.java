package dev.tillgate.cli.bench;

import com.fasterxml.jackson.databind.JsonNode;
import dev.tillgate.cli.client.Terminal;
import dev.tillgate.platform.Ids;
import dev.tillgate.platform.Json;
import dev.tillgate.platform.StoredHeaders;
import dev.tillgate.platform.Waits;
import dev.tillgate.platform.background.IntervalTimer;
import dev.tillgate.signature.Freshness;
import dev.tillgate.signature.Headers;
import dev.tillgate.signature.Scheme;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.function.IntFunction;
import java.util.stream.Stream;

/** Runs payments through the gateway for a set of tenants on one shared source, and audits every callback. */
final class PaymentLoad {
    private static final int CONNECTIONS = 128;
    private static final int MAX_ADOPTING_TENANTS = 8;
    private static final int MAX_WARM_UP_SALES = 20_000;
    private static final Duration PATIENCE = Duration.ofMinutes(2);

    private final TemporaryGateway gateway;
    private final CallbackReceiver receiver;
    private final Terminal terminal;
    private final BooleanSupplier isRecorded;
    private final List<Merchant> merchants = new ArrayList<>();
    private final IntervalTimer progress = new IntervalTimer(Duration.ofMillis(250));

    private int lastOrderNumber = 100_000;

    private record Merchant(String apiKey, String secret) {}

    /** One payment's way, in the terms of {@link System#nanoTime}. */
    record PaymentTiming(String paymentId, long sentAt, long heardAt) {}

    /** {@code isRecorded} tells when the gateway has written down every callback's result. */
    PaymentLoad(
            TemporaryGateway gateway,
            CallbackReceiver receiver,
            Terminal terminal,
            int tenants,
            BooleanSupplier isRecorded) {
        this.isRecorded = isRecorded;
        this.gateway = gateway;
        this.receiver = receiver;
        this.terminal = terminal;
        gateway.operator()
                .post(
                        "/v1/admin/sources",
                        Map.of(
                                "provider",
                                "stripe",
                                "mode",
                                "live",
                                "tenants",
                                List.of("*"),
                                "secret",
                                StripeRequests.SECRET));
        for (int i = 0; i < tenants; i++) {
            String key = gateway.operator()
                    .post("/v1/admin/tenants", Map.of("name", "Shop " + i, "mode", "live"))
                    .path("api_key")
                    .asText();
            merchants.add(new Merchant(
                    key,
                    gateway.client(key)
                            .post("/v1/endpoints", Map.of("url", receiver.url() + "/" + i))
                            .path("secret")
                            .asText()));
            show("Creating tenants", i, tenants);
        }
    }

    String firstApiKey() {
        return merchants.get(0).apiKey();
    }

    /** Sends sales that never reach the gateway, so that compiling the load's own code is not counted against it. */
    void warmUpAlone(int count) throws IOException {
        List<String> refs = newRefs(Math.min(count, MAX_WARM_UP_SALES));
        try (CallbackReceiver sink = new CallbackReceiver(0)) {
            RequestSender.send(
                    sink.port(),
                    refs.size(),
                    i -> sale(refs, i),
                    CONNECTIONS,
                    0,
                    done -> show("Warming the load up", done, refs.size()));
        }
    }

    /** Registers and pays, each sale's two requests in turn. */
    List<PaymentTiming> sell(String phase, int count) throws IOException {
        List<String> refs = newRefs(count);
        return run(phase, refs, merchants.size(), 0, i -> sale(refs, i));
    }

    /** Gives the new payments' refs. They go to the tenants in turn. */
    List<String> register(String phase, int count) throws IOException {
        List<String> refs = newRefs(count);
        RequestSender.send(
                gateway.port(),
                count,
                i -> List.of(registration(refs, i)),
                CONNECTIONS,
                0,
                done -> show(phase + ": registering", done, count));
        return refs;
    }

    /** With a gap of 0, as fast as the gateway takes them. */
    List<PaymentTiming> pay(String phase, List<String> refs, long gapNanos) throws IOException {
        return run(phase, refs, merchants.size(), gapNanos, i -> List.of(StripeRequests.succeeded(refs.get(i))));
    }

    /** It gives tenants sources of their own, which later registrations would go to. So it must come last. */
    List<PaymentTiming> sellUnregistered(String phase, int count) throws IOException {
        List<String> paths = merchants.stream()
                .limit(MAX_ADOPTING_TENANTS)
                .map(it -> gateway.client(it.apiKey())
                        .post(
                                "/v1/sources",
                                Map.of(
                                        "provider",
                                        "stripe",
                                        "secret",
                                        StripeRequests.SECRET,
                                        "config",
                                        Map.of("adopt", true)))
                        .path("path")
                        .asText())
                .toList();
        List<String> refs = newRefs(count);
        return run(
                phase,
                refs,
                paths.size(),
                0,
                i -> StripeRequests.checkoutSale(paths.get(i % paths.size()), refs.get(i)));
    }

    private static List<String> newRefs(int count) {
        return Stream.generate(() -> HexFormat.of().formatHex(Ids.randomBytes(12)))
                .limit(count)
                .toList();
    }

    private List<byte[]> sale(List<String> refs, int i) {
        return List.of(registration(refs, i), StripeRequests.succeeded(refs.get(i)));
    }

    private byte[] registration(List<String> refs, int i) {
        String ref = refs.get(i);
        return StripeRequests.post(
                "/v1/payments",
                Map.of("X-API-Key", merchants.get(i % merchants.size()).apiKey(), "Idempotency-Key", ref),
                Json.bytes(Map.of(
                        "provider",
                        "stripe",
                        "provider_ref",
                        "pi_" + ref,
                        "reference",
                        "order-" + ++lastOrderNumber,
                        "amount",
                        2900,
                        "currency",
                        "USD",
                        "metadata",
                        Map.of("plan", "pro", "user", i))));
    }

    private List<PaymentTiming> run(
            String phase, List<String> refs, int tenants, long gapNanos, IntFunction<List<byte[]>> requests)
            throws IOException {
        long[] sentAt = RequestSender.send(
                gateway.port(), refs.size(), requests, CONNECTIONS, gapNanos, done -> show(phase, done, refs.size()));
        for (int heard = receiver.count(); heard < refs.size(); heard = receiver.count()) {
            int before = heard;
            Waits.until(PATIENCE, () -> receiver.count() > before);
            if (receiver.count() == before) {
                throw new IOException((refs.size() - heard) + " callbacks never came");
            }
            show(phase + ": receiving", heard, refs.size());
        }
        Waits.until(Duration.ofMinutes(1), isRecorded);
        return audit(refs, tenants, sentAt);
    }

    void show(String what, int done, int total) {
        if (progress.isDue()) {
            terminal.progress("%s %,d of %,d".formatted(what, done, total));
        }
    }

    private List<PaymentTiming> audit(List<String> refs, int tenants, long[] sentAt) throws IOException {
        Map<String, Integer> open = new HashMap<>();
        refs.forEach(ref -> open.put(ref, open.size()));
        List<PaymentTiming> trips = new ArrayList<>();
        for (CallbackReceiver.Callback callback : receiver.take()) {
            LoopbackConnection.Frame request = callback.request();
            JsonNode event = Json.MAPPER.readTree(request.body());
            Integer index = open.remove(event.path("provider_ref").asText().replaceFirst("^[a-z]+_", ""));
            if (index == null || !event.path("event").asText().equals("payment.succeeded")) {
                throw new IOException("an unexpected callback came: " + event);
            }
            Headers headers = new Headers(StoredHeaders.read(request.head()));
            List<String> secret = List.of(merchants.get(index % tenants).secret());
            for (Scheme scheme : List.of(Scheme.X_PAY, Scheme.STANDARD)) {
                if (scheme.fresh(Freshness.ANY)
                        .verify(headers, "", request.body(), secret, Instant.now())
                        .isPresent()) {
                    throw new IOException("a callback was not signed with its own tenant's secret");
                }
            }
            trips.add(new PaymentTiming(event.path("payment_id").asText(), sentAt[index], callback.atNanos()));
        }
        return trips;
    }
}
