package dev.tillgate.inbound;

import dev.tillgate.platform.Hashes;
import dev.tillgate.provider.Reading;
import java.nio.ByteBuffer;

/**
 * What a request shares with its duplicates.
 *
 * @param key of its source and the PSP's event id, so that a search for that id can use the same index
 * @param check of its meaning, since a PSP may send other facts under the same id
 */
public record Fingerprint(long key, long check) {
    static Fingerprint of(Arrival arrival, Reading reading) {
        String event = reading.eventKey() != null
                ? reading.eventKey()
                : Hashes.sha256Hex(arrival.request().body());
        return new Fingerprint(
                key(arrival.source().id(), event), hash(arrival.source().id() + event + reading.meaning()));
    }

    public static long key(String sourceId, String eventId) {
        return hash(sourceId + eventId);
    }

    private static long hash(String text) {
        return ByteBuffer.wrap(Hashes.sha256(text)).getLong();
    }
}
