package dev.tillgate.faults;

import dev.tillgate.testing.Receiver;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;

/** A handler that takes its time, fails some callbacks once and refuses a few for good. It remembers what it accepted. */
final class Merchant {
    static final String ENDPOINT = "'retry':{'schedule_seconds':[1,1,1,1,1,1,1,1]},'breaker':null";

    final Set<String> accepted = ConcurrentHashMap.newKeySet();
    final Set<String> refused = ConcurrentHashMap.newKeySet();
    final AtomicInteger repeats = new AtomicInteger();

    private final Set<String> failedOnce = ConcurrentHashMap.newKeySet();

    Merchant(Receiver receiver, long seed) {
        receiver.follow((request, exchange) -> {
            int luck = new SplittableRandom(seed ^ (request.field("provider_ref") + request.field("event")).hashCode())
                    .nextInt(100);
            // So that a fault always finds some callbacks in flight.
            Thread.sleep(luck * 3L);
            exchange.sendResponseHeaders(status(request.field("id"), luck), -1);
        });
    }

    private int status(String event, int luck) {
        if (luck == 0) {
            refused.add(event);
            return 400;
        }
        if (luck % 10 == 1 && failedOnce.add(event)) {
            return 503;
        }
        if (!accepted.add(event)) {
            repeats.incrementAndGet();
        }
        return 204;
    }
}
