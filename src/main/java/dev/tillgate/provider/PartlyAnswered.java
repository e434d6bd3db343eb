package dev.tillgate.provider;

import java.util.List;

/** A look-up that learned the payment's own status but not all the rest. Its replies count, and it is asked again. */
public final class PartlyAnswered extends RuntimeException {
    private final transient List<LookUp.Reply> replies;

    PartlyAnswered(String message, List<LookUp.Reply> replies) {
        super(message, null, false, false);
        this.replies = List.copyOf(replies);
    }

    public List<LookUp.Reply> replies() {
        return replies;
    }
}
