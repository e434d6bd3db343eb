package dev.tillgate.deploy;

import dev.tillgate.platform.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The last stage of the Dockerfile: what the image holds and runs. */
record Dockerfile(List<String> lines) {
    static Dockerfile read() throws IOException {
        String text = Files.readString(Path.of("Dockerfile")).replace("\\\n", " ");
        return new Dockerfile(
                text.substring(text.lastIndexOf("\nFROM ")).lines().toList());
    }

    /** What follows each use of an instruction. */
    List<String> all(String instruction) {
        return lines.stream()
                .filter(line -> line.startsWith(instruction + " "))
                .map(line -> line.substring(instruction.length()).strip())
                .toList();
    }

    List<String> words(String instruction) {
        return all(instruction).stream()
                .flatMap(Pattern.compile("\\s+")::splitAsStream)
                .toList();
    }

    Map<String, String> environment() {
        return words("ENV").stream()
                .map(pair -> pair.split("=", 2))
                .collect(Collectors.toMap(pair -> pair[0], pair -> pair[1]));
    }

    List<String> command() {
        return Stream.of("ENTRYPOINT", "CMD")
                .flatMap(part -> Stream.of(Json.read(all(part).get(0), String[].class)))
                .toList();
    }
}
