package dev.tillgate.provider;

/** A body that is not what its PSP sends. The message names the field and never quotes the body, since it is logged. */
public final class Unreadable extends RuntimeException {
    public Unreadable(String message) {
        super(message, null, false, false);
    }
}
