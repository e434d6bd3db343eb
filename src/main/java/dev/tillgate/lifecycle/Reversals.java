package dev.tillgate.lifecycle;

import dev.tillgate.lifecycle.Charge.State;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The rules for a PSP undoing a charge. */
final class Reversals {
    private Reversals() {}

    static void merge(Draft draft, @Nullable String chargeId, @Nullable String reason, boolean doubtful) {
        Reversal reported = new Reversal(chargeId, Draft.brief(reason), doubtful, Standing.WAITING);
        Reversal known = find(draft, reported.subject());
        if (known == null) {
            draft.reversals.add(reported);
            // Until its charge comes, a doubtful reversal is only a failure, and nothing waits on it.
            if (!doubtful || draft.charge(chargeId) != null) {
                draft.kept.add(reported.subject());
            }
        } else if (known.doubtful() && !doubtful) {
            Draft.replace(draft.reversals, known, reported);
        }
    }

    static void settle(Draft draft) {
        for (Reversal reversal : List.copyOf(draft.reversals)) {
            Charge charge = draft.charge(reversal.chargeId());
            if (charge == null || (reversal.standing() != Standing.WAITING && reversal.standing() != Standing.HELD)) {
                continue;
            }
            if (reversal.doubtful() && charge.state() != State.REVERSED) {
                Draft.replace(draft.reversals, reversal, reversal.in(Standing.HELD));
            } else {
                apply(draft, reversal, charge);
            }
        }
    }

    static void apply(Draft draft, Reversal reversal, Charge charge) {
        Draft.replace(draft.reversals, reversal, reversal.in(Standing.APPLIED));
        Draft.replace(draft.charges, charge, charge.in(State.REVERSED));
        if (draft.charges.stream().noneMatch(other -> other.state() == State.ACCEPTED)) {
            draft.tryMove(Status.REVERSED, reversal.reason());
        }
        draft.announceAdjustment();
        // What was held against this charge no longer needs a person.
        Refunds.settle(draft);
        Disputes.settle(draft);
    }

    static @Nullable Reversal find(Draft draft, Subject subject) {
        return draft.reversals.stream()
                .filter(reversal -> reversal.subject().equals(subject))
                .findFirst()
                .orElse(null);
    }
}
