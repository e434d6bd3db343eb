package dev.tillgate.signature;

import dev.tillgate.platform.Coded;

/** Why a request is not authentic. */
public enum Rejection implements Coded {
    MISSING_SIGNATURE,
    MALFORMED_HEADER,
    TIMESTAMP_TOO_OLD,
    TIMESTAMP_TOO_NEW,
    INVALID_SIGNATURE,
    IP_NOT_ALLOWED;

    @Override
    public String code() {
        return Coded.super.code().replace('_', '-');
    }
}
