package dev.tillgate.delivery;

import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * A delivery that this replica has leased.
 *
 * @param queueLane its lane, or that lane's express twin while a manual attempt is owed
 * @param attempts how many it has had
 * @param failures how far along its schedule it is
 * @param oneOff whether it had already ended before this manual attempt
 * @param resumeAt when its schedule goes on after this manual attempt
 * @param probe whether it tests an open circuit
 * @param delay how long it must wait for its turn under a rate limit
 */
record Claim(
        String id,
        String tenantId,
        String queueLane,
        String eventId,
        String eventType,
        @Nullable String paymentId,
        @Nullable String notifyUrl,
        byte[] body,
        int attempts,
        int failures,
        boolean oneOff,
        @Nullable Instant resumeAt,
        boolean probe,
        Duration delay) {

    /** Starts the name of a lane that skips the breaker, the rate limit, ordering and disabling. */
    static final String EXPRESS = "!";

    static boolean isExpress(String queueLane) {
        return queueLane.startsWith(EXPRESS);
    }

    static String laneOf(String queueLane) {
        return isExpress(queueLane) ? queueLane.substring(EXPRESS.length()) : queueLane;
    }

    boolean manual() {
        return isExpress(queueLane);
    }

    String lane() {
        return laneOf(queueLane);
    }

    Claim gated(boolean isProbe, Duration wait) {
        return new Claim(
                id, tenantId, queueLane, eventId, eventType, paymentId, notifyUrl, body, attempts, failures, oneOff,
                resumeAt, isProbe, wait);
    }
}
