package dev.tillgate.faults;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tillgate.server.PostgresServer;
import dev.tillgate.server.TestDatabase;
import dev.tillgate.testing.GatewayProcess;
import dev.tillgate.testing.Programs;
import dev.tillgate.testing.Scratch;
import dev.tillgate.testing.Shop;
import dev.tillgate.testing.StripeEvents;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The documented procedure, on the system's own PostgreSQL: the embedded one has no pg_dump. */
@Tag("faults")
class BackupIT {
    @Test
    void aDumpOfALiveDatabaseRestoresPaymentsSecretsDuplicatesAndOwedCallbacks() throws IOException {
        Path bin = systemPostgres();
        Path folder = Scratch.folder();
        try (PostgresServer server = new PostgresServer(bin)) {
            TestDatabase original = server.createDatabase();
            TestDatabase restored = server.createDatabase();
            Map<String, String> login = Map.of(
                    "PGHOST",
                    "127.0.0.1",
                    "PGPORT",
                    "" + server.port(),
                    "PGUSER",
                    PostgresServer.USER,
                    "PGPASSWORD",
                    PostgresServer.PASSWORD);
            String dump = folder.resolve("tillgate.dump").toString();
            try (GatewayProcess gateway =
                            new GatewayProcess(original.settings()).launch().awaitReady();
                    Shop shop = gateway.shop("'active':false")) {
                Shop.Order order = shop.register();
                String paid = StripeEvents.succeeded(order.ref());
                assertThat(shop.send(paid)).isEqualTo("applied");

                Programs.run(login, bin + "/pg_dump", "--format=custom", "--file", dump, original.name());
                gateway.stop();
                Programs.run(
                        login, bin + "/pg_restore", "--no-owner", "--exit-on-error", "--dbname", restored.name(), dump);
                gateway.environment().putAll(restored.settings());
                gateway.launch().awaitReady();

                shop.reaches(order, "status", "succeeded");
                assertThat(shop.send(paid)).isEqualTo("duplicate");
                shop.api.patch(shop.endpointPath(), "{'active':true}");
                shop.hears("payment.succeeded");
                assertThat(Programs.run(bin + "/pg_restore", "--file", "-", dump))
                        .contains(order.ref())
                        .doesNotContain(Stream.of(
                                        shop.sourceSecret,
                                        shop.tenant.get("api_key").asText(),
                                        shop.endpoint.get("secret").asText())
                                .flatMap(secret ->
                                        Stream.of(secret, HexFormat.of().formatHex(secret.getBytes(UTF_8))))
                                .toList());
            }
        } finally {
            Scratch.delete(folder);
        }
    }

    private static Path systemPostgres() throws IOException {
        try (Stream<Path> versions = Files.list(Path.of("/usr/lib/postgresql"))) {
            return versions.map(version -> version.resolve("bin"))
                    .filter(bin -> Files.exists(bin.resolve("initdb")))
                    .max(Comparator.naturalOrder())
                    .orElseThrow();
        }
    }
}
