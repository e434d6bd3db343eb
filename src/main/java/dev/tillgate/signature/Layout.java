package dev.tillgate.signature;

import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/**
 * The shape of a signature header's value.
 *
 * @param separator what joins its parts, or empty if it has one part
 * @param timestampPrefix what starts the part that holds the time, or null if it holds none
 * @param signaturePrefix what starts each signature
 * @param manySignatures whether the vendor's verifiers look at more than one signature
 */
public record Layout(
        String separator, @Nullable String timestampPrefix, String signaturePrefix, boolean manySignatures) {
    /** The signature and nothing else. */
    public static final Layout BARE = prefixed("");

    /** {@code t=<time>,v1=<signature>[,v1=<signature>]}. */
    public static final Layout T_V1 = new Layout(",", "t=", "v1=", true);

    /** One signature after a fixed text, such as {@code sha256=}. */
    public static Layout prefixed(String prefix) {
        return new Layout("", null, prefix, false);
    }

    /** The parts of {@code header} that start with {@code prefix}, without it. */
    List<String> values(String header, String prefix) {
        String delimiter = separator.isBlank() ? separator : separator.strip();
        List<String> values = new ArrayList<>(2);
        int start = 0;
        while (start <= header.length()) {
            int found = delimiter.isEmpty() ? -1 : header.indexOf(delimiter, start);
            int end = found < 0 ? header.length() : found;
            String part = header.substring(start, end).strip();
            if (part.startsWith(prefix)) {
                values.add(part.substring(prefix.length()));
            }
            start = end + Math.max(1, delimiter.length());
        }
        return values;
    }

    String write(String timestamp, List<String> signatures) {
        StringJoiner header = new StringJoiner(separator);
        if (timestampPrefix != null) {
            header.add(timestampPrefix + timestamp);
        }
        signatures.forEach(signature -> header.add(signaturePrefix + signature));
        return header.toString();
    }
}
