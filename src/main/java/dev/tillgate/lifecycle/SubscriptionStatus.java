package dev.tillgate.lifecycle;

import dev.tillgate.platform.Coded;

/** Where a subscription stands. Of two reports with the same time, the later constant here wins. */
public enum SubscriptionStatus implements Coded {
    /** Running. It is announced, as {@code subscription.resumed}, only after one of the others. */
    ACTIVE,
    PAST_DUE,
    CANCELED,
    REVOKED
}
