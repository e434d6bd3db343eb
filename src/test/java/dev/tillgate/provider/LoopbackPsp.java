package dev.tillgate.provider;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.tillgate.lifecycle.Kind;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A PSP's API on a loopback port, and a {@link PspApi} that reaches it over real HTTP and goes nowhere else. */
public final class LoopbackPsp implements PspApi, AutoCloseable {
    private static final HttpClient CLIENT =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

    private final HttpServer server;
    private final Map<String, Result> answers = new ConcurrentHashMap<>();
    private final List<Call> calls = new CopyOnWriteArrayList<>();

    /** A request as the server saw it. The target is the path and query. */
    public record Call(String method, String target, com.sun.net.httpserver.Headers headers, String body) {
        public String header(String name) {
            return headers.getFirst(name);
        }
    }

    public LoopbackPsp() {
        try {
            server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        server.createContext("/", this::answer);
        server.start();
    }

    public String url() {
        return "http://localhost:" + server.getAddress().getPort();
    }

    /** An account whose API is this one. {@code config} is further members, in {@link PspStory#json}'s notation. */
    public Account account(String secret, Map<String, String> credentials, String... config) {
        String members = Stream.concat(Stream.of("api_base: '" + url() + "'"), Stream.of(config))
                .collect(Collectors.joining(","));
        return ProviderContract.account(secret, PspStory.json("{" + members + "}"), credentials);
    }

    /** Answers this path and query, or this path with any query, with JSON. Whatever has no answer is a 404. */
    public void on(String target, String json) {
        on(target, 200, PspStory.json(json));
    }

    public void on(String target, int status, String body) {
        answers.put(target, new Result(status, body.getBytes(UTF_8)));
    }

    public List<Call> calls() {
        return calls;
    }

    /** Asks, and reads every reply. */
    public List<Notice> consult(LookUp lookUp, Question question) {
        List<LookUp.Reply> replies;
        try {
            replies = lookUp.ask(question, this, ProviderContract.NOW);
        } catch (PartlyAnswered e) {
            replies = e.replies();
        }
        return replies.stream().flatMap(reply -> lookUp.read(reply).stream()).toList();
    }

    /** Polls for a payment with these refs. */
    public List<Notice> poll(LookUp lookUp, String... refs) {
        return consult(
                lookUp, new Question(Kind.PAYMENT, List.of(refs), null, null, null, Map.of(), ProviderContract.NOW));
    }

    /** Follows up a reading that must be a hint. */
    public List<Notice> confirm(LookUp lookUp, Reading reading) {
        return consult(lookUp, ((Reading.Hints) reading.meaning()).questions().get(0));
    }

    @Override
    public Result send(String method, String url, Map<String, String> headers, byte[] body) {
        assertThat(url).startsWith(url() + "/");
        HttpRequest.Builder request =
                HttpRequest.newBuilder(URI.create(url)).method(method, HttpRequest.BodyPublishers.ofByteArray(body));
        headers.forEach(request::header);
        try {
            HttpResponse<byte[]> response = CLIENT.send(request.build(), HttpResponse.BodyHandlers.ofByteArray());
            if (response.statusCode() == 429 || response.statusCode() >= 500) {
                throw new PspUnavailable("the PSP answered " + response.statusCode());
            }
            return new Result(response.statusCode(), response.body());
        } catch (IOException | InterruptedException e) {
            throw new IllegalStateException(e);
        }
    }

    @Override
    public void close() {
        server.stop(0);
    }

    private void answer(HttpExchange exchange) throws IOException {
        try (exchange) {
            String target = exchange.getRequestURI().toString();
            calls.add(new Call(
                    exchange.getRequestMethod(),
                    target,
                    exchange.getRequestHeaders(),
                    new String(exchange.getRequestBody().readAllBytes(), UTF_8)));
            Result missing = new Result(404, "{\"status\":404}".getBytes(UTF_8));
            Result result = answers.getOrDefault(
                    target, answers.getOrDefault(exchange.getRequestURI().getRawPath(), missing));
            exchange.sendResponseHeaders(result.status(), result.body().length);
            exchange.getResponseBody().write(result.body());
        }
    }
}
