package dev.tillgate.provider;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.net.URLEncoder;
import java.util.Collections;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;
import java.util.StringTokenizer;
import java.util.stream.Collectors;

/**
 * An {@code application/x-www-form-urlencoded} body. A repeated name is refused, since two readers could take different
 * values. A stray {@code %} or bytes that aren't UTF-8 are not, since they turn up in product names.
 */
public record Form(Map<String, String> fields) {

    /** Reads a body. It is {@link Unreadable} only if a name comes twice. */
    public static Form parse(byte[] body) {
        Map<String, String> fields = new HashMap<>();
        StringTokenizer pairs = new StringTokenizer(new String(body, ISO_8859_1).trim(), "&");
        while (pairs.hasMoreTokens()) {
            String pair = pairs.nextToken();
            int equals = pair.indexOf('=');
            String name = decode(equals < 0 ? pair : pair.substring(0, equals));
            if (fields.put(name, equals < 0 ? "" : decode(pair.substring(equals + 1))) != null) {
                throw new Unreadable("the form repeats a field");
            }
        }
        return new Form(Collections.unmodifiableMap(fields));
    }

    public byte[] bytes() {
        return fields.entrySet().stream()
                .map(field ->
                        URLEncoder.encode(field.getKey(), UTF_8) + "=" + URLEncoder.encode(field.getValue(), UTF_8))
                .collect(Collectors.joining("&"))
                .getBytes(UTF_8);
    }

    /** The empty string if the field is absent. */
    public String get(String name) {
        return fields.getOrDefault(name, "");
    }

    @Override
    public String toString() {
        return "Form[" + fields.size() + " fields]";
    }

    private static String decode(String text) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream(text.length());
        int i = 0;
        while (i < text.length()) {
            char c = text.charAt(i);
            boolean escape = c == '%'
                    && i + 2 < text.length()
                    && HexFormat.isHexDigit(text.charAt(i + 1))
                    && HexFormat.isHexDigit(text.charAt(i + 2));
            bytes.write(escape ? HexFormat.fromHexDigits(text, i + 1, i + 3) : c == '+' ? ' ' : c);
            i += escape ? 3 : 1;
        }
        return bytes.toString(UTF_8);
    }
}
