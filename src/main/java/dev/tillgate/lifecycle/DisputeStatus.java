package dev.tillgate.lifecycle;

import dev.tillgate.platform.Coded;

/** How far a dispute has come. */
public enum DisputeStatus implements Coded {
    WARNING,
    OPENED,
    WON,
    LOST;

    boolean isVerdict() {
        return this == WON || this == LOST;
    }
}
