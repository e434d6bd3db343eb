package dev.tillgate.platform;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;

/** The key that seals stored secrets. It is kept in the database, wrapped by the master key. */
public final class DataKey {
    private static final String OWNER = "data_key";

    private DataKey() {}

    /** Makes the key on first use. */
    public static Vault open(Connection connection, byte[] masterKey) throws SQLException {
        Vault master = new Vault(masterKey);
        try (PreparedStatement insert =
                        connection.prepareStatement("insert into data_key values (1, ?) on conflict do nothing");
                PreparedStatement select = connection.prepareStatement("select wrapped from data_key where id = 1")) {
            insert.setBytes(1, master.seal(OWNER, Ids.randomBytes(32)));
            insert.executeUpdate();
            try (ResultSet row = select.executeQuery()) {
                row.next();
                return new Vault(
                        master.tryOpen(OWNER, row.getBytes(1))
                                .orElseThrow(
                                        () -> new StartupFailure(
                                                "TILLGATE_MASTER_KEY is not the key that this database's secrets were encrypted with. Set the right key.")));
            }
        }
    }
}
