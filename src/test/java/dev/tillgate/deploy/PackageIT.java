package dev.tillgate.deploy;

import static dev.tillgate.testing.Eventually.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tillgate.platform.config.Version;
import dev.tillgate.server.PostgresServer;
import dev.tillgate.testing.Client;
import dev.tillgate.testing.GatewayProcess;
import dev.tillgate.testing.Programs;
import dev.tillgate.testing.Scratch;
import dev.tillgate.testing.Shop;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** What is shipped, away from the checkout and run by a user who is not root. */
class PackageIT {
    private final Path root = Scratch.folder();

    @AfterEach
    void tidyUp() {
        Scratch.delete(root);
    }

    @Test
    void theArchiveRunsTheDemoAndThenServesTheSameData() throws IOException {
        Programs.run("tar", "-xzpf", "target/tillgate-" + Version.NUMBER + ".tar.gz", "-C", root.toString());
        Path home = root.resolve("tillgate-" + Version.NUMBER);
        assertThat(home.resolve("postgres").toFile().list()).hasSize(4);
        assertThat(home.resolve("docs/operations.md")).exists();
        Programs.run("chmod", "a+rwx", root.toString());
        Map<String, String> settings =
                Map.of("TILLGATE_DATA_DIR", root.resolve("data").toString(), "TILLGATE_MASTER_KEY", "");

        try (GatewayProcess demo = launch(settings, List.of(home + "/bin/tillgate", "demo"))) {
            // Stopped sooner, it would leave a callback for a handler that is gone.
            eventually(() -> assertThat(demo.log()).contains("verified", "Tillgate is running"));
        }
        try (GatewayProcess gateway = launch(settings, List.of(home + "/bin/tillgate", "serve"));
                Shop shop = gateway.shop("")) {
            assertThat(gateway.operator().list("/v1/admin/tenants")).hasSizeGreaterThan(1);
            shop.pay();
            shop.hears("payment.succeeded");
            assertThat(Files.getAttribute(root.resolve("data"), "unix:uid")).isNotEqualTo(0);
            assertThat(gateway.log())
                    .as("only start-up is logged, and no success")
                    .hasLineCount(4)
                    .contains("embedded PostgreSQL in " + root.resolve("data"), gateway.url() + "/console");
        }
    }

    @Test
    void theImagesCommandRunsOnTheImagesFilesWithThePodsSettings() throws IOException {
        Dockerfile image = Dockerfile.read();
        for (String copy : image.all("COPY")) {
            String[] paths = copy.replace("--from=build /src/", "").split(" ", 2);
            Path target = Path.of(root + paths[1]);
            Files.createDirectories(target.getParent());
            Programs.run("cp", "-R", paths[0], target.toString());
        }
        Programs.run("chmod", "-R", "a+rX", root.toString());
        List<String> command = new ArrayList<>(image.command());
        command.set(0, root + command.get(0));

        try (GatewayProcess bare = new GatewayProcess(Map.of(), Programs.asOrdinaryUser(command)).launch()) {
            assertThat(bare.awaitExit()).isEqualTo(1);
            assertThat(bare.log()).hasLineCount(1).contains("TILLGATE_DB_URL is required");
        }
        Map<String, String> settings = Manifests.variables();
        settings.putAll(PostgresServer.shared()
                .createDatabase()
                .settings("TILLGATE_HOST", "127.0.0.1", "TILLGATE_SHUTDOWN_DELAY_SECONDS", "0"));
        try (GatewayProcess gateway = launch(settings, command);
                Shop shop = gateway.shop("")) {
            shop.pay();
            shop.hears("payment.succeeded");
            assertThat(gateway.health("live")).isEqualTo(200);
            assertThat(gateway.log()).startsWith("{");
            assertThat(new Client(gateway.url(), Map.of())
                            .send("GET", "/q/metrics", null)
                            .status())
                    .isEqualTo(404);
        }
    }

    private static GatewayProcess launch(Map<String, String> settings, List<String> command) {
        return new GatewayProcess(settings, Programs.asOrdinaryUser(command))
                .launch()
                .awaitReady();
    }
}
