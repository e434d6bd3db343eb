package dev.tillgate.server;

import dev.tillgate.platform.DatabaseFailure;
import dev.tillgate.platform.Db;
import dev.tillgate.platform.Failures;
import jakarta.inject.Singleton;
import org.eclipse.microprofile.health.HealthCheck;
import org.eclipse.microprofile.health.HealthCheckResponse;
import org.eclipse.microprofile.health.Readiness;

/** Ready means that a webhook could be stored. Liveness has no such check: a restart would not bring a database back. */
@Readiness
@Singleton
final class DatabaseReadiness implements HealthCheck {
    private final Db db;

    DatabaseReadiness(Db db) {
        this.db = db;
    }

    @Override
    public HealthCheckResponse call() {
        return HealthCheckResponse.named("database").status(takesWrites()).build();
    }

    private boolean takesWrites() {
        try {
            if (db.call(tx -> tx.count("select 1 where current_setting('transaction_read_only') = 'off'")) == 1) {
                return true;
            }
            db.reconnect();
        } catch (DatabaseFailure e) {
            Failures.log("The readiness check", e);
        }
        return false;
    }
}
