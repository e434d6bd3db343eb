package dev.tillgate.lifecycle;

import dev.tillgate.platform.Coded;

/** What has become of a fact that a payment keeps. */
public enum Standing implements Coded {
    /** Its charge has not been seen. */
    WAITING,
    /** It needs a person. */
    HELD,
    APPLIED,
    /** Its charge is not an accepted one, so it moves no totals. */
    NOTED,
    DISMISSED
}
