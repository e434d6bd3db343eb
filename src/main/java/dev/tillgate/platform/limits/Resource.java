package dev.tillgate.platform.limits;

import dev.tillgate.platform.Coded;
import dev.tillgate.platform.config.Settings;
import java.util.function.ToLongFunction;

/** Everything finite that a replica divides between tenants. docs/limits.md says what happens past each bound. */
public enum Resource implements Coded {
    CONNECTIONS(8192),
    WEBHOOK_BYTES(48 << 20),
    /** Of webhooks whose source is still being read from the database. */
    PAUSED_WEBHOOK_BYTES(16 << 20),
    /** Of the API's and the console's requests. */
    API_BYTES(24 << 20),
    /** Of their answers, which wait outside the heap. */
    UNREAD_ANSWER_BYTES(48 << 20),
    /** Each holds one connection at most, so half of the pool is kept for webhooks and callbacks. */
    API_THREADS(settings -> settings.database().poolSize() / 2),
    /** For reading sources into the cache. */
    SOURCE_THREADS(2),
    FEED_READERS(512),
    EXPORTS(16),
    /** A hash takes a whole core, and 12 MiB. */
    PASSWORD_THREADS(1),
    /** For calls to the identity provider. Everyone who is signing in counts as one tenant, and so has half. */
    SSO_THREADS(16),
    MAIL_THREADS(4),
    /** A parsed body can be thirty times its size, so large ones are parsed one at a time. */
    PARSE_THREADS(1),
    VERIFY_THREADS(64),
    /** For requests that name so many ids that they lock their whole source. */
    LARGE_COMMIT_THREADS(1),
    /** Of archived requests that are being processed again. */
    RETRY_BYTES(16 << 20),
    LOOKUP_THREADS(256),
    /** For refunds, captures and cancellations. */
    ACTION_THREADS(32),
    CATCH_UP_THREADS(16),
    WEBHOOK_REMOVAL_THREADS(8),
    /** For API requests that wait for a PSP, such as to install a webhook. */
    PSP_REQUEST_THREADS(256),
    PSP_REPLY_BYTES(64 << 20),
    DNS_THREADS(256),
    CALLBACK_BYTES(32 << 20),
    CALLBACK_CALLS(2048),
    CALLBACK_LANES(2048),
    /** For callbacks that are too large to sign on the event loop. */
    SIGN_THREADS(1),
    UNVERIFIED_BYTES_PER_DAY(settings -> (long) settings.unverifiedMibPerDay() << 20);

    @SuppressWarnings("ImmutableEnumChecker") // Each is a pure function.
    private final ToLongFunction<Settings> capacity;

    Resource(long capacity) {
        this(settings -> capacity);
    }

    Resource(ToLongFunction<Settings> capacity) {
        this.capacity = capacity;
    }

    long capacity(Settings settings) {
        return capacity.applyAsLong(settings);
    }
}
