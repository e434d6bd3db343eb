package dev.tillgate.lifecycle;

import org.jspecify.annotations.Nullable;

/** An open question for a person. {@code number} counts a payment's reviews from 1. */
public record Review(
        int number,
        Subject subject,
        Hold reason,
        @Nullable String chargeId,
        @Nullable Money amount) {}
