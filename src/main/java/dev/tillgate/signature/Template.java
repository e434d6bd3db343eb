package dev.tillgate.signature;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/** The signed text of a scheme, such as {@code {timestamp}.{body}}. It may also use {@code {id}} and {@code {url}}. */
public record Template(List<String> parts) {
    private static final Pattern PART = Pattern.compile("\\{(?:timestamp|id|url|body)}|[^{]+|\\{");

    public static Template of(String text) {
        return new Template(
                PART.matcher(text).results().map(part -> part.group()).toList());
    }

    public boolean uses(String placeholder) {
        return parts.contains(placeholder);
    }

    /** The message in pieces, so that the body is never copied. */
    List<byte[]> fill(String timestamp, String id, String url, byte[] body) {
        List<byte[]> message = new ArrayList<>(parts.size());
        for (String part : parts) {
            message.add(
                    switch (part) {
                        case "{body}" -> body;
                        case "{timestamp}" -> timestamp.getBytes(UTF_8);
                        case "{id}" -> id.getBytes(UTF_8);
                        case "{url}" -> url.getBytes(UTF_8);
                        default -> part.getBytes(UTF_8);
                    });
        }
        return message;
    }
}
