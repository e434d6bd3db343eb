package dev.tillgate.outbound.delivery.send;

import static java.util.Objects.requireNonNullElse;

import dev.tillgate.egress.RetryAfter;
import dev.tillgate.outbound.delivery.queue.QueuedDelivery;
import dev.tillgate.outbound.endpoint.RetryPolicy;
import dev.tillgate.outbound.endpoint.Route;
import dev.tillgate.platform.Coded;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * What becomes of a claimed delivery. Deciding it is a pure function of the attempt.
 *
 * @param attempt null if the delivery goes back to the queue untried
 * @param dueAt when a delivery that goes on is next due
 */
public record AttemptResult(
        QueuedDelivery delivery,
        boolean probe,
        Route route,
        @Nullable Attempt attempt,
        Answer answer,
        Disposition disposition,
        Instant dueAt,
        int failures) {
    private static final Duration REFUSALS_RETRIED_AFTER_GRACE = Duration.ofDays(1);
    // A limit this small may be kept by counting leases, and then a place is free only once a result is recorded.
    private static final int FEW_CALLS = 8;

    /** What the attempt says about the endpoint. */
    public enum Answer implements Coded {
        NONE,
        DELIVERED,
        /** A failure that may pass. */
        FAILED,
        /** The endpoint is up, and said no. */
        REFUSED,
        GONE
    }

    public enum Disposition {
        DELIVERED,
        GOES_ON,
        DEAD,
        /** A manual attempt failed, and the delivery stays as it had ended. */
        UNCHANGED
    }

    static AttemptResult untried(LeasedDelivery leased, Route route, Instant now) {
        return new AttemptResult(
                leased.queued(),
                leased.probe(),
                route,
                null,
                Answer.NONE,
                Disposition.GOES_ON,
                now,
                leased.queued().failures());
    }

    static AttemptResult of(LeasedDelivery leased, Route route, Attempt attempt, double chance) {
        QueuedDelivery delivery = leased.queued();
        Answer answer = judge(route, attempt);
        Instant now = attempt.endedAt();
        Instant dueAt = now.plus(RetryAfter.parse(
                attempt.reply() == null ? null : attempt.reply().header("Retry-After"), now));
        int failures = delivery.failures();
        Disposition disposition = Disposition.GOES_ON;
        if (answer == Answer.DELIVERED) {
            disposition = Disposition.DELIVERED;
        } else if (delivery.manual()) {
            disposition = delivery.oneOff() ? Disposition.UNCHANGED : Disposition.GOES_ON;
            dueAt = requireNonNullElse(delivery.resumeAt(), now);
        } else if (answer != Answer.FAILED || !leased.probe()) {
            // A failed probe only goes to the back, so that one delivery that always fails can't keep the circuit open.
            failures++;
            Optional<Duration> wait =
                    answer == Answer.FAILED ? route.policy().retry().waitAfter(failures, chance) : Optional.empty();
            disposition = wait.isPresent() ? Disposition.GOES_ON : Disposition.DEAD;
            dueAt = wait.map(now::plus).filter(dueAt::isBefore).orElse(dueAt);
        }
        return new AttemptResult(delivery, leased.probe(), route, attempt, answer, disposition, dueAt, failures);
    }

    /** Whether its lane's next delivery may be waiting for it to be recorded. */
    public boolean holdsUpItsLane() {
        return route.policy().ordered() || probe || route.policy().maxInFlight() < FEW_CALLS;
    }

    public String deadReason() {
        return answer == Answer.FAILED ? "retries-exhausted" : answer.code();
    }

    private static Answer judge(Route route, Attempt attempt) {
        Integer status = attempt.status();
        RetryPolicy policy = route.policy().retry();
        if (status == null) {
            return Answer.FAILED;
        }
        if (policy.isDelivered(status)) {
            return Answer.DELIVERED;
        }
        // Around a rotation, a refused signature most likely means that the receiver has yet to get the new secret.
        Instant graceEnd = route.secrets().graceEnd();
        boolean rotating =
                graceEnd != null && attempt.startedAt().isBefore(graceEnd.plus(REFUSALS_RETRIED_AFTER_GRACE));
        if (policy.isRetried(status) || (rotating && (status == 401 || status == 403))) {
            return Answer.FAILED;
        }
        return status == 410 ? Answer.GONE : Answer.REFUSED;
    }
}
