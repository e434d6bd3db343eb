package dev.tillgate.lifecycle;

import org.jspecify.annotations.Nullable;

/** An amount that is at odds with the one on record: for a charge or a refund, or (about nothing) for an authorization. */
public record Objection(@Nullable Subject about, Money amount, Standing standing) {
    Objection in(Standing next) {
        return new Objection(about, amount, next);
    }

    Subject subject() {
        String what = about == null ? "authorization" : about.type().code() + " " + about.id();
        return new Subject(Subject.Type.OBJECTION, what + " " + amount.minor() + " " + amount.currency());
    }
}
