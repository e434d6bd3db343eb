package dev.tillgate.provider.custom;

import static java.util.Objects.requireNonNull;

import dev.tillgate.platform.Coded;
import dev.tillgate.platform.Input;
import dev.tillgate.signature.Algorithm;
import dev.tillgate.signature.DigestEncoding;
import dev.tillgate.signature.Freshness;
import dev.tillgate.signature.KeyEncoding;
import dev.tillgate.signature.Layout;
import dev.tillgate.signature.Scheme;
import dev.tillgate.signature.Template;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads {@code config.signature}, and refuses a declaration that could never verify or would prove too little. */
final class DeclaredScheme {
    private static final Pattern HEADER_NAME = Pattern.compile("[A-Za-z0-9!#$%&'*+.^_`|~-]+");
    private static final Map<String, String> SEPARATORS =
            new TreeMap<>(Map.of("comma", ",", "semicolon", ";", "space", " "));

    private DeclaredScheme() {}

    static Scheme of(Input config) {
        Input declared = config.object("signature");
        Algorithm algorithm = declared.choice("algorithm", Algorithm.HMAC_SHA256);
        String header = declared.required("header", headerName(declared, "header"));
        if (algorithm == Algorithm.PLAIN) {
            declared.allow("algorithm", "header", "prefix");
            return Scheme.hmac(header, Layout.prefixed(exactly(declared, "prefix", "")), "")
                    .using(algorithm, DigestEncoding.TEXT);
        }
        declared.allow(
                "algorithm",
                "header",
                "prefix",
                "separator",
                "template",
                "timestamp_prefix",
                "timestamp_header",
                "timestamp_unit",
                "id_header",
                "key_encoding",
                "digest_encoding");
        Scheme scheme = new Scheme(
                header,
                layout(declared),
                template(declared),
                algorithm,
                List.of(keyEncoding(declared, algorithm)),
                Coded.parse(DigestEncoding.class, oneOf(declared, "digest_encoding", "hex", "base64", "base64url")),
                headerName(declared, "timestamp_header"),
                oneOf(declared, "timestamp_unit", "seconds", "milliseconds").equals("milliseconds"),
                headerName(declared, "id_header"),
                null,
                Freshness.FIVE_MINUTES);
        pair(declared, scheme, "{timestamp}", "timestamp_header", "timestamp_prefix");
        pair(declared, scheme, "{id}", "id_header");
        if (scheme.template().uses("{url}") && !config.has("notification_url")) {
            throw config.invalid("notification_url", "is required, since the template has {url}.");
        }
        return scheme;
    }

    static @Nullable String headerName(Input fields, String name) {
        String header = fields.optionalText(name, 100);
        if (header != null && !HEADER_NAME.matcher(header).matches()) {
            throw fields.invalid(name, "must be a header's name, such as X-Signature.");
        }
        return header;
    }

    private static Layout layout(Input declared) {
        String separator = declared.has("separator")
                ? requireNonNull(SEPARATORS.get(declared.choice("separator", SEPARATORS.keySet())))
                : "";
        String prefix = exactly(declared, "prefix", "");
        String timestampPrefix = declared.optionalText("timestamp_prefix", 100);
        if (!separator.isEmpty() && prefix.contains(separator)) {
            throw declared.invalid("prefix", "must not contain the separator.");
        }
        if (timestampPrefix != null) {
            if (separator.isEmpty()) {
                throw declared.invalid("separator", "is required, since the header holds both a time and a signature.");
            }
            if (timestampPrefix.contains(separator) || prefix.startsWith(timestampPrefix)) {
                throw declared.invalid(
                        "timestamp_prefix", "must neither contain the separator nor start the signature's prefix.");
            }
        }
        return new Layout(separator, timestampPrefix, prefix, !separator.isEmpty());
    }

    private static Template template(Input declared) {
        Template template = Template.of(exactly(declared, "template", "{body}"));
        if (template.uses("{")) {
            throw declared.invalid("template", "may use only {body}, {timestamp}, {id} and {url}.");
        }
        if (!template.uses("{body}")) {
            throw declared.invalid(
                    "template", "must contain {body}, or anyone who saw one request could change its body.");
        }
        return template;
    }

    private static KeyEncoding keyEncoding(Input declared, Algorithm algorithm) {
        return Coded.parse(
                KeyEncoding.class,
                algorithm == Algorithm.ED25519
                        ? oneOf(declared, "key_encoding", "base64", "hex")
                        : oneOf(declared, "key_encoding", "text", "hex", "base64", "sha256_hex"));
    }

    /** A placeholder needs one source, and a source that is not signed would only seem to protect. */
    private static void pair(Input declared, Scheme scheme, String placeholder, String... sources) {
        List<String> given = Stream.of(sources).filter(declared::has).toList();
        if (scheme.template().uses(placeholder) && given.size() != 1) {
            throw declared.invalid(
                    String.join(" or ", sources),
                    "is required, and only one, since the template has " + placeholder + ".");
        }
        if (!scheme.template().uses(placeholder) && !given.isEmpty()) {
            throw declared.invalid(
                    given.get(0), "is not signed. Put " + placeholder + " in the template, or leave it out.");
        }
    }

    /** The first choice is the default. */
    private static String oneOf(Input declared, String name, String... choices) {
        return declared.has(name) ? declared.choice(name, List.of(choices)) : choices[0];
    }

    /** Untrimmed, since the space in "Bearer " counts. */
    private static String exactly(Input declared, String name, String fallback) {
        return declared.optionalLines(name, 200) == null
                ? fallback
                : declared.json().get(name).textValue();
    }
}
