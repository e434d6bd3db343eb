package dev.tillgate.provider.custom;

import static java.util.Objects.requireNonNullElse;

import dev.tillgate.platform.Input;
import dev.tillgate.provider.Payload;
import dev.tillgate.provider.Pointers;
import dev.tillgate.provider.Reading;
import dev.tillgate.provider.Unreadable;
import dev.tillgate.provider.WebhookRequest;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Where an event's id, type and mode are. The body is read before a header, since it is signed.
 *
 * @param liveValue what {@code mode} holds in a live event
 */
record Envelope(
        Pointers id,
        @Nullable String idHeader,
        Pointers type,
        @Nullable String typeHeader,
        Pointers mode,
        String liveValue) {
    private static final String UNTYPED = "event";
    // The type becomes part of an event's name, and of a header.
    private static final Pattern TYPE = Pattern.compile("[ -~]{1,200}");

    static Envelope of(Pointers id, Pointers type) {
        return new Envelope(id, null, type, null, Pointers.NONE, "true");
    }

    static Envelope declared(Input event) {
        event.allow("id", "id_header", "type", "type_header", "mode", "live_value");
        if (event.has("mode") != event.has("live_value")) {
            throw event.invalid(
                    event.has("mode") ? "live_value" : "mode", "is required: mode and live_value go together.");
        }
        return new Envelope(
                Pointers.declared(event, "id", Pointers.NONE),
                DeclaredScheme.headerName(event, "id_header"),
                Pointers.declared(event, "type", Pointers.NONE),
                DeclaredScheme.headerName(event, "type_header"),
                Pointers.declared(event, "mode", Pointers.NONE),
                requireNonNullElse(event.optionalText("live_value", 100), "true"));
    }

    Envelope orHeaders(@Nullable String forId, @Nullable String forType) {
        return new Envelope(id, forId, type, forType, mode, liveValue);
    }

    Envelope liveIf(String pointer, String value) {
        return new Envelope(id, idHeader, type, typeHeader, Pointers.of(pointer), value);
    }

    /** The event as one to relay, unless it is of the other mode. */
    Reading read(WebhookRequest request, Payload body, boolean live) {
        String key = find(id, idHeader, request, body);
        String name = requireNonNullElse(find(type, typeHeader, request, body), UNTYPED);
        if (!TYPE.matcher(name).matches()) {
            throw new Unreadable("the event's type is not printable ASCII of at most 200 characters");
        }
        String stated = mode.optionalText(body);
        return stated != null && stated.equalsIgnoreCase(liveValue) != live
                ? Reading.otherMode(key, name)
                : Reading.relay(key, name);
    }

    private static @Nullable String find(
            Pointers pointers, @Nullable String header, WebhookRequest request, Payload body) {
        String value = pointers.optionalText(body);
        if (value == null && header != null) {
            value = request.header(header);
        }
        return value == null || value.isBlank() ? null : value;
    }
}
