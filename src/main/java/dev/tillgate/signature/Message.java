package dev.tillgate.signature;

import java.time.Instant;

/** What a signature can cover. {@code id} and {@code url} matter only to schemes whose template names them. */
public record Message(String id, Instant at, String url, byte[] body) {}
