package dev.tillgate.console;

import dev.tillgate.console.Field.Kind;
import dev.tillgate.endpoint.Dialects;
import java.util.List;
import java.util.Map;

/** The forms about endpoints. */
final class EndpointSheets {
    static final Field GRACE = Field.of(
                    "grace_seconds",
                    "Grace period in seconds",
                    Kind.NUMBER,
                    "How long the old secret stays in force. 86400 is a day, and 0 ends it at once.")
            .needed(true);
    static final Map<String, Integer> USUAL_GRACE = Map.of("grace_seconds", 86_400);

    private EndpointSheets() {}

    static Sheet settings(String title, String button, String back) {
        return new Sheet(
                "endpoints",
                title,
                "Tillgate posts a signed callback here for each event, and retries until it is heard.",
                button,
                back,
                List.of(
                        Field.of("url", "URL", Kind.TEXT, "Your handler, over HTTPS.")
                                .needed(true),
                        Field.of("description", "Description", Kind.TEXT, ""),
                        Field.of(
                                "events",
                                "Events",
                                Kind.LIST,
                                "Names or patterns with commas between, such as payment.succeeded, refund.*. Empty is everything but alerts.")),
                List.of(
                        Field.of(
                                        "dialect",
                                        "Signature dialect",
                                        Kind.CHOICE,
                                        "Sign as this vendor does, so that an existing verifier keeps working.")
                                .among(Dialects.names()),
                        Field.of("secret", "Own secret", Kind.SECRET, "Only to import one. It takes effect at once."),
                        Field.of("headers", "Extra headers", Kind.OBJECT, "A JSON object of names and values."),
                        Field.of("source_id", "Source", Kind.TEXT, "A source's id, to get only its events."),
                        Field.of("role", "Role", Kind.CHOICE, "A failover gets only what no other endpoint took.")
                                .among(List.of("primary", "failover")),
                        Field.of(
                                "retry.schedule_seconds",
                                "Retry schedule",
                                Kind.NUMBERS,
                                "Seconds to wait before each retry, with commas between."),
                        Field.of("retry.timeout_seconds", "Time-out in seconds", Kind.NUMBER, ""),
                        Field.of("max_in_flight", "Most callbacks at once", Kind.NUMBER, ""),
                        Field.of("rate_limit", "Most callbacks a second", Kind.NUMBER, ""),
                        Field.of("ordered", "Keep each payment's events in order", Kind.FLAG, "")));
    }

    static Sheet rotation(String back) {
        return new Sheet(
                "endpoints",
                "Rotate the signing secret",
                "The new secret is shown once. Give it to your handler before the grace period ends.",
                "Rotate secret",
                back,
                List.of(GRACE),
                List.of());
    }
}
