package dev.tillgate.source;

import dev.tillgate.platform.Secrets;
import io.quarkus.hibernate.orm.panache.PanacheRepositoryBase;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Table;
import java.time.Instant;
import java.util.Map;
import org.jspecify.annotations.Nullable;

@Entity
@Table(name = "source")
class SourceEntity {
    @Id
    String id;

    @Nullable
    String tenantId;

    String provider;

    @Nullable
    String name;

    boolean live;
    boolean isDefault;
    String[] sharedWith;
    byte[] secrets;
    String config;
    Instant createdAt;

    @Nullable
    Instant deletedAt;

    /** What {@code secrets} holds, sealed. */
    record Sealed(@Nullable Secrets secrets, Map<String, String> credentials) {}

    @ApplicationScoped
    static class Repository implements PanacheRepositoryBase<SourceEntity, String> {}
}
