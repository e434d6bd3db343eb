package dev.tillgate.provider;

import dev.tillgate.platform.Coded;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a source of one provider takes. The API checks settings against it, and the console draws its form from it.
 *
 * @param secret what to paste as {@code secret}, or null if this PSP signs nothing
 * @param config its own keys of {@code config}, beside the common ones
 * @param events the events to enable in the PSP's dashboard
 * @param reference what a merchant registers as {@code provider_ref}
 */
public record Setup(
        String title,
        @Nullable String secret,
        List<Field> credentials,
        List<Field> config,
        List<String> events,
        String reference) {

    /** One key of {@code credentials} or {@code config}. */
    public record Field(String name, Type type, boolean required, List<String> choices, String help) {
        public static Field required(String name, Type type, String help) {
            return new Field(name, type, true, List.of(), help);
        }

        public static Field optional(String name, Type type, String help) {
            return new Field(name, type, false, List.of(), help);
        }

        /** The first choice is the default. */
        public static Field choice(String name, String help, String... choices) {
            return new Field(name, Type.TEXT, false, List.of(choices), help);
        }
    }

    /** What a field holds. */
    public enum Type implements Coded {
        TEXT,
        /** Text that may span lines, such as a PEM. */
        LINES,
        /** A URL that Tillgate will call, so the egress guard must allow it. It may hold {@code {placeholders}}. */
        URL,
        /** A whole number, not negative. */
        NUMBER,
        FLAG,
        /** A list of texts. */
        LIST,
        /** A JSON object, which the provider's {@code check} looks into. */
        OBJECT
    }
}
