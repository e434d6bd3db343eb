package dev.tillgate.provider;

import dev.tillgate.platform.Input;
import java.util.Collections;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** A PSP's statuses and what each means. Case is ignored, and so is any status that is not listed. */
public record StatusTable(Map<String, Effect> rows) {
    public static final StatusTable EMPTY = new StatusTable(Map.of());

    public StatusTable {
        Map<String, Effect> sorted = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        sorted.putAll(rows);
        rows = Collections.unmodifiableMap(sorted);
    }

    /** With the rows of a source's setting, which win over these. */
    public StatusTable amendedBy(Input table) {
        Map<String, Effect> amended = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        amended.putAll(rows);
        Set<String> seen = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
        for (String status : table.names()) {
            if (status.isBlank() || !seen.add(status)) {
                throw table.invalid(status, "is blank or listed twice. Statuses are compared without regard to case.");
            }
            amended.put(status, table.choice(status, Effect.class));
        }
        return new StatusTable(amended);
    }

    public Effect effect(@Nullable String status) {
        return status == null ? Effect.IGNORED : rows.getOrDefault(status, Effect.IGNORED);
    }

    /** A status that acts out this scene. */
    public Optional<String> statusFor(Rehearsal.Scene scene) {
        return rows.keySet().stream()
                .filter(status -> effect(status).code().equals(scene.code()))
                .findFirst();
    }
}
