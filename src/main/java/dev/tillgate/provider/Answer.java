package dev.tillgate.provider;

import java.util.Map;

/** The body and headers of an answer to a PSP. */
public record Answer(String contentType, String body, Map<String, String> headers) {
    public static final Answer RECEIVED = new Answer("application/json", "{\"received\":true}");

    public Answer(String contentType, String body) {
        this(contentType, body, Map.of());
    }
}
