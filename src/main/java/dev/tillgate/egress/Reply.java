package dev.tillgate.egress;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** An answer to a call. It is not {@code complete} if its body was cut short, by size or by time. */
public record Reply(int status, List<Map.Entry<String, String>> headers, byte[] body, boolean complete) {
    public @Nullable String header(String name) {
        return headers.stream()
                .filter(header -> header.getKey().equalsIgnoreCase(name))
                .map(Map.Entry::getValue)
                .findFirst()
                .orElse(null);
    }
}
