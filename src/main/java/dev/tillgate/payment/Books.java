package dev.tillgate.payment;

import dev.tillgate.delivery.Outbox;
import dev.tillgate.platform.Ids;
import dev.tillgate.platform.Tx;
import jakarta.enterprise.event.Event;
import jakarta.inject.Singleton;
import java.time.Clock;

/** Opens a {@link Book} on a transaction. */
@Singleton
public final class Books {
    final Ids ids;
    final Outbox outbox;
    final Event<Settled> settled;

    private final Clock clock;

    Books(Ids ids, Outbox outbox, Event<Settled> settled, Clock clock) {
        this.ids = ids;
        this.outbox = outbox;
        this.settled = settled;
        this.clock = clock;
    }

    public Book open(Tx tx) {
        return new Book(tx, this, clock.instant());
    }
}
