package dev.tillgate.tenant;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** A tenant as the API shows it. A null {@code retentionDays} is the gateway's own setting. */
public record Tenant(
        String id,
        String name,
        Mode mode,
        @Nullable String alertEmail,
        @Nullable Integer retentionDays,
        Instant createdAt) {
    static Tenant of(TenantEntity row) {
        return new Tenant(row.id, row.name, Mode.of(row.live), row.alertEmail, row.retentionDays, row.createdAt);
    }
}
