package dev.tillgate.lifecycle;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** The latest word, by the PSP's clock, on the subscription that a payment began. */
public record Subscription(
        String id, SubscriptionStatus status, @Nullable String reason, Instant at) {}
