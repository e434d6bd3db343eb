package dev.tillgate.testing;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaMethod;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import jakarta.ws.rs.Path;
import java.util.List;
import java.util.stream.Stream;

/** The API's routes as the code declares them, so that a test of "every route" can't miss a new one. */
public final class ServedRoutes {
    private static final List<String> ALL = new ClassFileImporter()
            .importPath("target/classes").stream()
                    .filter(type -> type.isAnnotatedWith(Path.class))
                    .flatMap(type -> type.getMethods().stream().flatMap(method -> routes(type, method)))
                    .filter(route -> route.contains(" /v1/"))
                    .sorted()
                    .toList();

    private ServedRoutes() {}

    /** Each is like {@code GET /v1/payments/{id}}. */
    public static List<String> all() {
        return ALL;
    }

    private static Stream<String> routes(JavaClass type, JavaMethod method) {
        String path = type.getAnnotationOfType(Path.class).value()
                + method.tryGetAnnotationOfType(Path.class).map(Path::value).orElse("");
        return Stream.of("GET", "POST", "PATCH", "DELETE")
                .filter(verb -> method.isAnnotatedWith("jakarta.ws.rs." + verb))
                .map(verb -> verb + " " + path);
    }
}
