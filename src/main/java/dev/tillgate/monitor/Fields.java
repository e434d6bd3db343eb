package dev.tillgate.monitor;

import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The ids that a log line or a span is about. */
public final class Fields {
    private final Map<String, String> values = new LinkedHashMap<>();

    /** A null is left out. */
    public Fields with(String name, @Nullable Object value) {
        if (value != null) {
            values.put(name, value.toString());
        }
        return this;
    }

    Map<String, String> values() {
        return values;
    }
}
