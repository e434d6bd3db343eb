package dev.tillgate.server;

import com.sun.security.auth.module.UnixSystem;
import dev.tillgate.platform.StartupFailure;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A fully durable PostgreSQL in the data folder. It listens on loopback only, has no socket file, and has needed its
 * password from its first moment.
 */
final class EmbeddedPostgres implements AutoCloseable {
    static final String USER = "tillgate";

    private static final List<String> SETTINGS = List.of(
            "listen_addresses=127.0.0.1",
            "unix_socket_directories=",
            "fsync=on",
            "synchronous_commit=on",
            "full_page_writes=on",
            "shared_buffers=256MB",
            "max_wal_size=2GB",
            "log_checkpoints=off",
            "log_error_verbosity=terse",
            "log_parameter_max_length=0");

    private final Path bin;
    private final Path data;
    private final Path log;
    private final List<String> unprivileged;
    private final int port;

    private EmbeddedPostgres(DataFolder folder) throws IOException {
        bin = PostgresBinaries.unpack(folder.resolve("postgres-17"));
        data = folder.resolve("database");
        log = folder.resolve("postgres.log");
        unprivileged = unprivileged();
        try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getByAddress(new byte[] {127, 0, 0, 1}))) {
            port = free.getLocalPort();
        }
    }

    static EmbeddedPostgres start(DataFolder folder, Path passwordFile) {
        try {
            EmbeddedPostgres postgres = new EmbeddedPostgres(folder);
            postgres.create(folder.resolve("database.new"), passwordFile);
            postgres.stopLeftover();
            postgres.run(
                    "pg_ctl",
                    "start",
                    "-D",
                    postgres.data.toString(),
                    "-w",
                    "-t",
                    "600",
                    "-l",
                    postgres.log.toString(),
                    "-o",
                    "-p " + postgres.port
                            + SETTINGS.stream().map(setting -> " -c " + setting).collect(Collectors.joining()));
            return postgres;
        } catch (IOException e) {
            throw new StartupFailure("The embedded PostgreSQL did not start: " + e.getMessage());
        }
    }

    String url() {
        return "jdbc:postgresql://127.0.0.1:" + port + "/postgres";
    }

    @Override
    public void close() {
        try {
            stop();
        } catch (IOException e) {
            System.err.println("tillgate: The embedded PostgreSQL did not stop: " + e.getMessage());
        }
    }

    /** Made aside and then moved, so that a first start that is cut off leaves no half of a database. */
    private void create(Path draft, Path passwordFile) throws IOException {
        if (Files.exists(data)) {
            return;
        }
        if (Files.exists(draft)) {
            try (Stream<Path> files = Files.walk(draft)) {
                for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
                    Files.delete(file);
                }
            }
        }
        run(
                "initdb",
                "-D",
                draft.toString(),
                "-U",
                USER,
                "-A",
                "scram-sha-256",
                "--pwfile",
                passwordFile.toString(),
                "-E",
                "UTF8",
                "--locale=C",
                "--data-checksums");
        Files.move(draft, data, StandardCopyOption.ATOMIC_MOVE);
    }

    /** The server outlives a gateway that was killed. After a reboot, though, its recorded id may be another program's. */
    private void stopLeftover() throws IOException {
        Path pidFile = data.resolve("postmaster.pid");
        if (!Files.exists(pidFile)) {
            return;
        }
        Optional<ProcessHandle.Info> process = Files.readString(pidFile)
                .lines()
                .findFirst()
                .filter(pid -> pid.matches("[0-9]{1,9}"))
                .flatMap(pid -> ProcessHandle.of(Long.parseLong(pid)))
                .map(ProcessHandle::info);
        if (process.flatMap(ProcessHandle.Info::commandLine)
                .filter(line -> line.contains(data.toString()) || line.contains(bin.toString()))
                .isPresent()) {
            stop();
        } else if (process.isPresent()
                && process.flatMap(ProcessHandle.Info::command)
                        .filter(command -> command.endsWith("postgres"))
                        .isEmpty()) {
            Files.delete(pidFile);
        }
    }

    private void stop() throws IOException {
        if (Files.exists(data.resolve("postmaster.pid"))) {
            run("pg_ctl", "stop", "-D", data.toString(), "-w", "-t", "120", "-m", "fast");
        }
    }

    private void run(String program, String... arguments) throws IOException {
        List<String> command = new ArrayList<>(unprivileged);
        command.add(bin.resolve(program).toString());
        command.addAll(List.of(arguments));
        if (!succeeds(new ProcessBuilder(command)
                .directory(bin.toFile())
                .redirectErrorStream(true)
                .redirectOutput(ProcessBuilder.Redirect.appendTo(log.toFile())))) {
            throw new IOException(program + " failed. See " + log + ".");
        }
    }

    /** PostgreSQL refuses to run as root. In a user namespace of its own, root's files are still its own but it is not root. */
    private static List<String> unprivileged() throws IOException {
        if (new UnixSystem().getUid() != 0) {
            return List.of();
        }
        if (Stream.of("/usr/bin/unshare", "/bin/unshare").map(Path::of).noneMatch(Files::exists)
                || !succeeds(new ProcessBuilder("unshare", "--user", "true")
                        .redirectError(ProcessBuilder.Redirect.DISCARD))) {
            throw new IOException(
                    "as root it needs a user namespace, and this system gives none. Run as an ordinary user, or set TILLGATE_DB_URL.");
        }
        return List.of("unshare", "--user");
    }

    private static boolean succeeds(ProcessBuilder process) throws IOException {
        process.environment()
                .keySet()
                .removeIf(name -> name.startsWith("PG") || name.startsWith("TILLGATE_") || name.startsWith("LC_"));
        process.environment().put("LC_ALL", "C");
        try {
            return process.start().waitFor() == 0;
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IOException("interrupted", e);
        }
    }
}
