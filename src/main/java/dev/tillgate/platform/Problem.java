package dev.tillgate.platform;

/** A refusal that the caller can act on. It is answered as an RFC 9457 document. */
public final class Problem extends RuntimeException {
    private final int status;
    private final String code;
    private final int retryAfterSeconds;

    public Problem(int status, String code, String detail) {
        this(status, code, detail, 0);
    }

    private Problem(int status, String code, String detail, int retryAfterSeconds) {
        super(detail, null, false, false);
        this.status = status;
        this.code = code;
        this.retryAfterSeconds = retryAfterSeconds;
    }

    public static Problem unreadable(String detail) {
        return new Problem(400, "invalid-inputs", detail);
    }

    public static Problem invalid(String detail) {
        return new Problem(422, "invalid-inputs", detail);
    }

    public static Problem denied(String detail) {
        return new Problem(403, "permission-denied", detail);
    }

    public static Problem notFound(String what, String id) {
        return new Problem(404, "not-found", "There is no " + what + " " + Texts.quote(id) + ". Check the id.");
    }

    public static Problem duplicate(String detail) {
        return new Problem(409, "duplicate-entry", detail);
    }

    public static Problem conflict(String detail) {
        return new Problem(409, "conflict", detail);
    }

    public static Problem tooMany(String detail, int retryAfterSeconds) {
        return new Problem(429, "too-many-requests", detail, retryAfterSeconds);
    }

    public static Problem unavailable(String detail) {
        return new Problem(503, "service-unavailable", detail, 2);
    }

    public int status() {
        return status;
    }

    public String code() {
        return code;
    }

    public String detail() {
        return String.valueOf(getMessage());
    }

    /** Zero when the answer has no {@code Retry-After}. */
    public int retryAfterSeconds() {
        return retryAfterSeconds;
    }
}
