package dev.tillgate.lifecycle;

/** A payment's sums, in its own currency's minor units. */
public record Totals(long received, long refunded, long chargedBack) {}
