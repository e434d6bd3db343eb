package dev.tillgate.bench;

/** What to measure. */
public record Plan(int payments, int rounds, int tenants, int history, int receiverDelayMs) {}
