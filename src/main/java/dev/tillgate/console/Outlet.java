package dev.tillgate.console;

import jakarta.ws.rs.core.StreamingOutput;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Where a console route leads. */
sealed interface Outlet {

    /** A page. {@code section} is its entry in the navigation. */
    record View(String template, String section, String title, int status, Map<String, @Nullable Object> data)
            implements Outlet {
        View with(String name, @Nullable Object value) {
            Map<String, @Nullable Object> more = new HashMap<>(data);
            more.put(name, value);
            return new View(template, section, title, status, more);
        }

        View saying(Flash flash, int otherStatus) {
            return new View(template, section, title, otherStatus, data).with("flash", flash);
        }
    }

    /** {@code path} is below the console's root. */
    record Redirect(String path, @Nullable Flash flash) implements Outlet {}

    record Download(String filename, String type, StreamingOutput content) implements Outlet {}

    static View view(String template, String section, String title) {
        return new View(template, section, title, 200, Map.of());
    }

    static Redirect to(String path) {
        return new Redirect(path, null);
    }

    static Redirect done(String path, String message) {
        return new Redirect(path, Flash.good(message));
    }
}
