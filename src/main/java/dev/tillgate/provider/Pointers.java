package dev.tillgate.provider;

import com.fasterxml.jackson.core.JsonPointer;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.tillgate.platform.Input;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Where a value lies in a body whose shape is a source's setting: JSON Pointers, of which the first with a value counts. */
public record Pointers(List<String> choices) {
    public static final Pointers NONE = of();

    private static final int MAX_CHOICES = 8;
    private static final int MAX_LENGTH = 200;
    private static final Pattern POINTER = Pattern.compile("(/([^~/]|~[01])*+){1,32}");

    public static Pointers of(String... choices) {
        return new Pointers(List.of(choices));
    }

    /** Reads a setting that holds one pointer or a list of them. */
    public static Pointers declared(Input settings, String name, Pointers fallback) {
        if (!settings.has(name)) {
            return fallback;
        }
        List<String> choices = settings.json().get(name).isArray()
                ? settings.texts(name, MAX_CHOICES, MAX_LENGTH)
                : List.of(settings.text(name, MAX_LENGTH));
        if (choices.isEmpty() || !choices.stream().allMatch(POINTER.asMatchPredicate())) {
            throw settings.invalid(name, "must be a JSON Pointer, such as \"/data/id\".");
        }
        return new Pointers(choices);
    }

    public boolean isEmpty() {
        return choices.isEmpty();
    }

    /** The pointer to read. If none has a value it is the first, which the complaint will then name. */
    public String in(Payload body) {
        return choices.stream().filter(body::has).findFirst().orElse(choices.get(0));
    }

    public String text(Payload body) {
        return body.text(in(body));
    }

    public @Nullable String optionalText(Payload body) {
        return isEmpty() ? null : body.optionalText(in(body));
    }

    /** Writes a value where it would be read, for a rehearsal. */
    public void put(ObjectNode body, @Nullable String value) {
        if (isEmpty() || value == null) {
            return;
        }
        ObjectNode parent = body;
        JsonPointer rest = JsonPointer.compile(choices.get(0));
        for (; !rest.tail().matches(); rest = rest.tail()) {
            String name = rest.getMatchingProperty();
            parent = parent.get(name) instanceof ObjectNode child ? child : parent.putObject(name);
        }
        parent.put(rest.getMatchingProperty(), value);
    }
}
