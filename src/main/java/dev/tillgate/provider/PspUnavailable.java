package dev.tillgate.provider;

/** The PSP could not be asked just now. The message is logged and shown, so it holds no credential and no body. */
public final class PspUnavailable extends RuntimeException {
    public PspUnavailable(String message) {
        super(message, null, false, false);
    }
}
