package dev.tillgate.console;

import dev.tillgate.platform.Texts;
import java.util.List;

/** A message for the next page, with any secrets that are shown only this once. */
record Flash(String tone, String message, List<Secret> secrets) {
    // It travels in a cookie, which holds 4 KiB.
    private static final int MAX_LENGTH = 600;

    record Secret(String label, String value) {}

    static Flash good(String message, Secret... secrets) {
        return new Flash("good", message, List.of(secrets));
    }

    static Flash bad(String message) {
        return new Flash("bad", Texts.cut(message, MAX_LENGTH), List.of());
    }
}
