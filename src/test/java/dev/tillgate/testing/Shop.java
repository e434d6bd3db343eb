package dev.tillgate.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.tillgate.platform.Ids;
import java.time.Clock;
import java.util.Comparator;
import java.util.List;

/** A tenant with a Stripe source and an endpoint of its own, so that tests share a gateway and nothing else. */
public final class Shop implements AutoCloseable {
    public final String sourceSecret = Ids.token("whsec");
    public final Receiver receiver = new Receiver();
    public final JsonNode tenant;
    public final Client api;
    public final JsonNode source;
    public final JsonNode endpoint;

    private final Clock clock;

    /** A registered payment. */
    public record Order(String id, String ref) {
        public String path() {
            return "/v1/payments/" + id;
        }
    }

    /** {@code endpointFields} go inside the endpoint's JSON, such as {@code 'ordered':true}. */
    public Shop(Client operator, Clock clock, String mode, String endpointFields) {
        this.clock = clock;
        tenant = operator.post("/v1/admin/tenants", "{'name':'A shop','mode':'%s'}".formatted(mode));
        api = Client.bearing(operator.baseUrl(), tenant.get("api_key").asText());
        source = api.post("/v1/sources", "{'provider':'stripe','secret':'%s'}".formatted(sourceSecret));
        endpoint = addEndpoint(receiver, endpointFields);
    }

    public String id() {
        return tenant.get("id").asText();
    }

    public String sourcePath() {
        return "/v1/sources/" + source.get("id").asText();
    }

    public String endpointId() {
        return endpoint.get("id").asText();
    }

    public String endpointPath() {
        return "/v1/endpoints/" + endpointId();
    }

    public String webhookUrl() {
        return api.baseUrl() + source.get("path").asText();
    }

    public JsonNode addEndpoint(Receiver at, String fields) {
        return api.post("/v1/endpoints", "{'url':'%s/hook'%s}".formatted(at.url(), more(fields)));
    }

    public Order register() {
        return register("");
    }

    public Order register(String fields) {
        return register(Ids.token("pi"), fields);
    }

    public Order register(String ref, String fields) {
        return new Order(
                api.post(
                                "/v1/payments",
                                "{'provider':'stripe','provider_ref':'%s','amount':2900,'currency':'USD'%s}"
                                        .formatted(ref, more(fields)))
                        .get("id")
                        .asText(),
                ref);
    }

    /** Registers a payment and has Stripe report it paid. */
    public Order pay(String fields) {
        Order order = register(fields);
        assertThat(send(StripeEvents.succeeded(order.ref()))).isEqualTo("applied");
        return order;
    }

    public Order pay() {
        return pay("");
    }

    public Client.Answer webhook(String body) {
        return webhook(body, sourceSecret);
    }

    public Client.Answer webhook(String body, String secret) {
        return Psp.post(webhookUrl(), Psp.stripeSignature(secret, body, clock.instant()), body.getBytes(UTF_8));
    }

    /** Posts a signed webhook, demands a 200, and gives the outcome. */
    public String send(String body) {
        Client.Answer answer = webhook(body);
        assertThat(answer.status()).as(answer.text()).isEqualTo(200);
        return answer.headers().get("Tillgate-Outcome");
    }

    /** The archive's row for an answer. */
    public JsonNode archived(Client.Answer answer) {
        return api.get("/v1/inbound-events/" + answer.headers().get("Tillgate-Receipt"));
    }

    public JsonNode read(Order order) {
        return api.get(order.path());
    }

    /** Waits for a field of the payment to have this value. */
    public void reaches(Order order, String field, Object value) {
        Eventually.eventually(() -> assertThat(read(order).path(field).asText()).isEqualTo(value.toString()));
    }

    /** Asserts that exactly these events were made for the endpoint and arrived, and gives them in the order of their making. */
    public List<JsonNode> hears(String... events) {
        Eventually.eventually(() -> assertThat(deliveries(""))
                .extracting(it -> it.get("event").asText())
                .containsExactlyInAnyOrder(events));
        List<JsonNode> bodies = receiver.await(events.length).stream()
                .map(Receiver.Request::json)
                .sorted(Comparator.comparing(it -> it.get("id").asText()))
                .toList();
        assertThat(bodies).extracting(it -> it.get("event").asText()).containsExactly(events);
        bodies.forEach(OpenApiContract::checkCallback);
        return bodies;
    }

    /** The endpoint's deliveries, newest first. {@code filter} is like {@code &status=dead}. */
    public List<JsonNode> deliveries(String filter) {
        return api.list("/v1/deliveries?limit=200&endpoint_id=" + endpointId() + filter);
    }

    /** Waits for the endpoint's newest delivery to have this status after this many attempts, and gives it whole. */
    public JsonNode delivery(String status, int attempts) {
        Eventually.eventually(() -> assertThat(deliveries("").stream()
                        .findFirst()
                        .map(it -> it.get("status").asText() + " " + it.get("attempt_count")))
                .contains(status + " " + attempts));
        return api.get("/v1/deliveries/" + deliveries("").get(0).get("id").asText());
    }

    @Override
    public void close() {
        receiver.close();
    }

    private static String more(String fields) {
        return fields.isEmpty() ? "" : "," + fields;
    }
}
