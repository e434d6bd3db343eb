package dev.tillgate.delivery;

import static java.util.Objects.requireNonNullElse;

import dev.tillgate.egress.RetryAfter;
import dev.tillgate.endpoint.RetryPolicy;
import dev.tillgate.endpoint.Route;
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
record Result(
        Claim claim, Route route, @Nullable Attempt attempt, Answer answer, Fate fate, Instant dueAt, int failures) {
    private static final Duration REFUSALS_RETRIED_AFTER_GRACE = Duration.ofDays(1);

    /** What the attempt says about the endpoint. */
    enum Answer implements Coded {
        NONE,
        DELIVERED,
        /** A failure that may pass. */
        FAILED,
        /** The endpoint is up, and said no. */
        REFUSED,
        GONE
    }

    enum Fate {
        DELIVERED,
        GOES_ON,
        DEAD,
        /** A manual attempt failed, and the delivery stays as it had ended. */
        UNCHANGED
    }

    static Result untried(Claim claim, Route route, Instant now) {
        return new Result(claim, route, null, Answer.NONE, Fate.GOES_ON, now, claim.failures());
    }

    static Result of(Claim claim, Route route, Attempt attempt, double chance) {
        Answer answer = judge(route, attempt);
        Instant now = attempt.endedAt();
        Instant earliest = now.plus(RetryAfter.parse(
                attempt.reply() == null ? null : attempt.reply().header("Retry-After"), now));
        int failures = claim.failures();
        if (answer == Answer.DELIVERED) {
            return new Result(claim, route, attempt, answer, Fate.DELIVERED, now, failures);
        }
        if (claim.manual()) {
            return new Result(
                    claim,
                    route,
                    attempt,
                    answer,
                    claim.oneOff() ? Fate.UNCHANGED : Fate.GOES_ON,
                    requireNonNullElse(claim.resumeAt(), now),
                    failures);
        }
        if (answer == Answer.FAILED && claim.probe()) {
            // It goes to the back, so that one delivery that always fails can't keep the circuit open.
            return new Result(claim, route, attempt, answer, Fate.GOES_ON, earliest, failures);
        }
        Optional<Duration> wait =
                answer == Answer.FAILED ? route.policy().retry().waitAfter(failures + 1, chance) : Optional.empty();
        Instant due = wait.map(now::plus).filter(earliest::isBefore).orElse(earliest);
        return new Result(
                claim, route, attempt, answer, wait.isPresent() ? Fate.GOES_ON : Fate.DEAD, due, failures + 1);
    }

    String deadReason() {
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
