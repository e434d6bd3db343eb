package dev.tillgate.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.tillgate.platform.Json;
import dev.tillgate.signature.Headers;
import io.restassured.RestAssured;
import io.restassured.response.Response;
import io.restassured.specification.RequestSpecification;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Calls the API over real HTTP. Bodies are JSON text, in which a single quote stands for a double one. */
public record Client(String baseUrl, Map<String, String> headers) {

    /** An answer, whatever its status. */
    public record Answer(int status, Headers headers, byte[] body) {
        public JsonNode json() {
            return Json.read(text(), JsonNode.class);
        }

        public String text() {
            return new String(body, UTF_8);
        }

        /** Asserts a problem document of this status and code, whose detail has these words. */
        public void isProblem(int expectedStatus, String code, String... words) {
            assertThat(status).as(text()).isEqualTo(expectedStatus);
            assertThat(headers.get("Content-Type")).startsWith("application/problem+json");
            assertThat(json().path("code").asText()).isEqualTo(code);
            Stream.of(words)
                    .forEach(word -> assertThat(json().path("detail").asText()).contains(word));
        }
    }

    public static Client bearing(String baseUrl, String token) {
        return new Client(baseUrl, Map.of("Authorization", "Bearer " + token));
    }

    public Client with(String header, String value) {
        Map<String, String> more = new HashMap<>(headers);
        more.put(header, value);
        return new Client(baseUrl, more);
    }

    public JsonNode get(String path) {
        return ok(send("GET", path, null));
    }

    /** The {@code data} of a list. */
    public List<JsonNode> list(String path) {
        return get(path).get("data").valueStream().toList();
    }

    public JsonNode post(String path, String body) {
        return ok(send("POST", path, body));
    }

    public JsonNode patch(String path, String body) {
        return ok(send("PATCH", path, body));
    }

    public void delete(String path) {
        assertThat(send("DELETE", path, null).status()).isEqualTo(204);
    }

    public Answer send(String method, String path, String body) {
        return sendBytes(
                method, path, body == null ? null : body.replace('\'', '"').getBytes(UTF_8));
    }

    public Answer sendBytes(String method, String path, byte[] body) {
        RequestSpecification request =
                RestAssured.given().urlEncodingEnabled(false).headers(headers);
        Response response = (body == null
                        ? request
                        : request.contentType("application/json").body(body))
                .request(method, baseUrl + path);
        Answer answer = new Answer(
                response.statusCode(),
                new Headers(response.headers().asList().stream()
                        .map(it -> Map.entry(it.getName(), it.getValue()))
                        .toList()),
                response.asByteArray());
        OpenApiContract.check(method, path, body, answer);
        return answer;
    }

    private static JsonNode ok(Answer answer) {
        assertThat(answer.status()).as(answer.text()).isBetween(200, 299);
        return answer.json();
    }
}
