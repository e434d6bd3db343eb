package dev.tillgate.tenant;

import dev.tillgate.http.Bodies;
import dev.tillgate.http.Problems;
import dev.tillgate.platform.Allowance;
import dev.tillgate.platform.Db;
import dev.tillgate.platform.Filters;
import dev.tillgate.platform.Input;
import dev.tillgate.platform.Json;
import dev.tillgate.platform.Problem;
import dev.tillgate.platform.Settings;
import dev.tillgate.platform.Texts;
import dev.tillgate.platform.Tx;
import io.vertx.ext.web.RoutingContext;
import jakarta.inject.Singleton;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.Response;
import java.time.Clock;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** What every API route does around its service: authenticate, limit, honour {@code Idempotency-Key}, write JSON. */
@Singleton
public final class Api {
    private final Authenticator authenticator;
    private final Idempotency idempotency;
    private final Db db;
    private final Allowance calls;
    private final int rateLimit;
    private final Turns turns;

    Api(Authenticator authenticator, Idempotency idempotency, Turns turns, Db db, Settings settings, Clock clock) {
        this.authenticator = authenticator;
        this.idempotency = idempotency;
        this.db = db;
        this.rateLimit = settings.apiRateLimit();
        this.calls = new Allowance(clock, rateLimit, Duration.ofSeconds(1));
        this.turns = turns;
    }

    public Response get(RoutingContext http, Function<Caller, Object> service) {
        Caller caller = caller(http);
        return turns.take(caller, () -> json(200, service.apply(caller)));
    }

    public Response list(RoutingContext http, BiFunction<Caller, Filters, Object> service) {
        return get(http, caller -> service.apply(caller, filters(http)));
    }

    public Response create(RoutingContext http, BiFunction<Caller, Input, Object> service) {
        return post(http, 201, db::managed, service);
    }

    /** For a service that uses hand-written SQL alone. */
    public Response createQuickly(RoutingContext http, BiFunction<Caller, Input, Object> service) {
        return post(http, 201, db::rationed, service);
    }

    /** A POST that makes nothing new. The service may return a {@link Later}. */
    public Response act(RoutingContext http, BiFunction<Caller, Input, Object> service) {
        return post(http, 200, db::managed, service);
    }

    public Response patch(RoutingContext http, BiFunction<Caller, Input, Object> service) {
        return get(http, caller -> service.apply(caller, Input.parse(Bodies.of(http))));
    }

    public Response delete(RoutingContext http, Consumer<Caller> service) {
        Caller caller = caller(http);
        return turns.take(caller, () -> {
            service.accept(caller);
            return Response.noContent().build();
        });
    }

    /** For routes that answer in their own way. Everything under {@code /v1/admin} is the operator's, and nothing else. */
    public Caller caller(RoutingContext http) {
        Caller caller = authenticator.authenticate(http.request(), Bodies.of(http));
        if (http.normalizedPath().startsWith("/v1/admin/")) {
            caller.requireOperator();
        } else if (!calls.take(caller.anyScopeTenant())) {
            throw Problem.tooMany("A tenant may make " + rateLimit + " calls a second. Slow down.", 1);
        }
        if (http.normalizedPath().contains("%00")) {
            throw Problems.ofStatus(404);
        }
        return caller;
    }

    public static Filters filters(RoutingContext http) {
        Map<String, String> parameters = new HashMap<>();
        http.queryParams()
                .forEach((name, value) -> parameters.merge(name, value, (first, second) -> {
                    throw Problem.invalid("The parameter " + Texts.quote(name) + " is given twice. Give it once.");
                }));
        return new Filters(parameters);
    }

    public static Response json(int status, Object value) {
        return Response.status(status)
                .type(MediaType.APPLICATION_JSON_TYPE)
                .header("Cache-Control", "no-store")
                .entity(value instanceof byte[] written ? written : Json.bytes(value))
                .build();
    }

    private Response post(
            RoutingContext http,
            int status,
            Function<Function<Tx, Object>, Object> transaction,
            BiFunction<Caller, Input, Object> service) {
        Caller caller = caller(http);
        Input input = Input.parse(Bodies.of(http));
        Idempotency.Claim claim = Idempotency.Claim.of(caller, http);
        Object answer = turns.take(
                caller,
                () -> transaction.apply(tx -> {
                    Optional<byte[]> earlier = claim == null ? Optional.empty() : idempotency.claim(tx, claim);
                    if (earlier.isPresent()) {
                        return json(status, earlier.get());
                    }
                    Object result = service.apply(caller, input);
                    return result instanceof Later ? result : json(status, keep(claim, result));
                }));
        return answer instanceof Later<?> later ? json(status, keep(claim, later.await())) : (Response) answer;
    }

    private byte[] keep(Idempotency.@Nullable Claim claim, Object result) {
        byte[] answer = Json.bytes(result);
        if (claim != null) {
            db.run(tx -> idempotency.keep(tx, claim, answer));
        }
        return answer;
    }
}
