package dev.tillgate.provider.nicepay;

import dev.tillgate.platform.Coded;
import java.util.Optional;

/** SNAP's ways to pay. Each has its own notification path, service code and status query. */
enum Channel implements Coded {
    VIRTUAL_ACCOUNT("25", "/transfer-va/status"),
    E_WALLET("56", "/debit/status"),
    QRIS("52", "/qr/qr-mpm-query");

    private final String service;
    private final String query;

    Channel(String service, String query) {
        this.service = service;
        this.query = query;
    }

    static Optional<Channel> at(String subPath) {
        return switch (subPath) {
            case "/api/v1.0/transfer-va/payment" -> Optional.of(VIRTUAL_ACCOUNT);
            case "/api/v1.0/debit/notify" -> Optional.of(E_WALLET);
            case "/api/v1.0/qr/qr-mpm-notify", "/api/v1.0/qr/qr-mpm-notif" -> Optional.of(QRIS);
            default -> Optional.empty();
        };
    }

    /** A tXid is the merchant's ten characters, then the method's two. */
    static Channel of(String transaction) {
        return transaction.startsWith("02", 10) ? VIRTUAL_ACCOUNT : transaction.startsWith("08", 10) ? QRIS : E_WALLET;
    }

    String responseCode(int httpStatus) {
        return httpStatus + service + "00";
    }

    /** The path as it is signed; the URL has {@code /nicepay} before it. */
    String queryPath() {
        return "/api/v1.0" + query;
    }
}
