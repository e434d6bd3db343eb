package dev.tillgate.lifecycle;

import dev.tillgate.platform.Coded;

/** Which way the money goes. */
public enum Kind implements Coded {
    PAYMENT,
    PAYOUT
}
