package dev.tillgate.tenant;

import dev.tillgate.platform.Coded;

/** Whether a tenant or source deals in real money. */
public enum Mode implements Coded {
    LIVE,
    TEST;

    public static Mode of(boolean live) {
        return live ? LIVE : TEST;
    }
}
