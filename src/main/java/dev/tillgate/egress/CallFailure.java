package dev.tillgate.egress;

/** Why a call got no answer. The message is shown to the tenant. */
public final class CallFailure extends RuntimeException {
    CallFailure(String message) {
        super(message, null, false, false);
    }
}
