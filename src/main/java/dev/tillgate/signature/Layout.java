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
 * @param lenient whether a signature is also read without its prefix, or with the prefix in another case
 */
public record Layout(
        String separator,
        @Nullable String timestampPrefix,
        String signaturePrefix,
        boolean manySignatures,
        boolean lenient) {
    /** The signature and nothing else. */
    public static final Layout BARE = prefixed("");

    /** {@code t=<time>,v1=<signature>[,v1=<signature>]}. */
    public static final Layout T_V1 = new Layout(",", "t=", "v1=", true);

    /** {@link #T_V1} for vendors whose verifiers read a single {@code v1}, so that a second would hide the first. */
    public static final Layout T_V1_SINGLE = new Layout(",", "t=", "v1=", false);

    public Layout(String separator, @Nullable String timestampPrefix, String signaturePrefix, boolean manySignatures) {
        this(separator, timestampPrefix, signaturePrefix, manySignatures, false);
    }

    /** One signature after a fixed text, such as {@code sha256=}. */
    public static Layout prefixed(String prefix) {
        return new Layout("", null, prefix, false);
    }

    /** Like {@link #prefixed}, for vendors whose own verifiers do without the prefix. */
    public static Layout optionallyPrefixed(String prefix) {
        return new Layout("", null, prefix, false, true);
    }

    List<String> signatures(String header) {
        if (!lenient) {
            return values(header, signaturePrefix);
        }
        String value = header.strip();
        int length = signaturePrefix.length();
        return List.of(value.regionMatches(true, 0, signaturePrefix, 0, length) ? value.substring(length) : value);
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
