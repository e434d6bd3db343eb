package dev.tillgate.provider;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.tillgate.lifecycle.Fact;
import dev.tillgate.platform.Json;
import dev.tillgate.signature.Dialect;
import dev.tillgate.signature.Scheme;
import java.util.List;
import java.util.Optional;

/** A provider that every account signs for in one way, which is also its dialect. */
public abstract class SchemeProvider implements Provider {
    private final String name;
    private final Setup setup;
    private final Dialect dialect;

    /** The dialect's first scheme is the one that requests are verified by. */
    protected SchemeProvider(String name, Dialect dialect, Setup setup) {
        this.name = name;
        this.dialect = dialect;
        this.setup = setup;
    }

    @Override
    public final String name() {
        return name;
    }

    @Override
    public final Setup setup() {
        return setup;
    }

    @Override
    public Optional<Scheme> scheme(Account account) {
        return Optional.of(dialect.schemes().get(0));
    }

    @Override
    public final Optional<Dialect> dialect() {
        return Optional.of(dialect);
    }

    /** A rehearsal's body as a signed request. */
    protected final Optional<WebhookRequest> signed(ObjectNode body, Rehearsal rehearsal, Account account) {
        return scheme(account).map(it -> account.sign(it, rehearsal.eventId(), rehearsal.at(), Json.bytes(body)));
    }

    /** The notice with these facts; nothing if there are none. */
    public static List<Notice> stating(Notice notice, List<Fact> facts) {
        return facts.isEmpty() ? List.of() : List.of(notice.stating(facts));
    }
}
