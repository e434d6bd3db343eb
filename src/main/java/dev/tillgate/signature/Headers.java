package dev.tillgate.signature;

import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** HTTP headers as they came: in order, with repeats, and found whatever their case. */
public record Headers(List<Map.Entry<String, String>> entries) {
    public static final Headers NONE = new Headers(List.of());

    public static Headers of(Map<String, String> headers) {
        return new Headers(headers.entrySet().stream()
                .map(entry -> Map.entry(entry.getKey(), entry.getValue()))
                .toList());
    }

    /** The first value under this name. */
    public @Nullable String get(String name) {
        for (Map.Entry<String, String> entry : entries) {
            if (entry.getKey().equalsIgnoreCase(name)) {
                return entry.getValue();
            }
        }
        return null;
    }

    /** With this header in place of any of that name. */
    public Headers with(String name, String value) {
        return new Headers(Stream.concat(
                        entries.stream().filter(entry -> !entry.getKey().equalsIgnoreCase(name)),
                        Stream.of(Map.entry(name, value)))
                .toList());
    }

    @Override
    public String toString() {
        return entries.stream().map(Map.Entry::getKey).toList().toString();
    }
}
