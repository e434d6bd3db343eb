package dev.tillgate.inbound;

import dev.tillgate.lifecycle.Money;
import dev.tillgate.platform.Failures;
import dev.tillgate.provider.LookUp;
import dev.tillgate.provider.PspUnavailable;
import dev.tillgate.provider.Reading;
import dev.tillgate.provider.Unreadable;
import dev.tillgate.signature.Rejection;
import dev.tillgate.source.PspApis;
import dev.tillgate.source.Source;
import jakarta.inject.Singleton;
import java.util.Optional;

/** Has a source's adapter verify and read a request. Whatever the adapter throws, the request keeps its place in the archive. */
@Singleton
final class Examiner {
    private final PspApis apis;

    Examiner(PspApis apis) {
        this.apis = apis;
    }

    /** Throws only {@link PspUnavailable}, when it can't be told yet whether the request is authentic. */
    Verdict examine(Arrival arrival) {
        return verify(arrival).<Verdict>map(Verdict.Stopped::rejected).orElseGet(() -> read(arrival));
    }

    /** For a request that is known to be authentic. */
    static Verdict read(Arrival arrival) {
        try {
            Reading reading = arrival.reply() == null
                    ? arrival.source().provider().read(arrival.request(), arrival.account())
                    : readReply(arrival, arrival.reply());
            if (reading.meaning() instanceof Reading.Relay) {
                arrival.request().json();
            }
            return new Verdict.Read(reading);
        } catch (Unreadable | Money.Inexact e) {
            return new Verdict.Stopped(Outcome.MALFORMED, "unreadable", e.getMessage());
        } catch (RuntimeException e) {
            Failures.log("Reading a request from " + arrival.source().provider().name(), e);
            return Verdict.Stopped.failed(e);
        }
    }

    private Optional<Rejection> verify(Arrival arrival) {
        Source source = arrival.source();
        if (!source.allowedIps().isEmpty() && !source.allowedIps().contains(arrival.remoteIp())) {
            return Optional.of(Rejection.IP_NOT_ALLOWED);
        }
        try {
            return source.provider().verify(arrival.request(), arrival.account(), apis.forVerifying(source));
        } catch (PspUnavailable e) {
            throw e;
        } catch (RuntimeException e) {
            Failures.log("Verifying a request from " + source.provider().name(), e);
            return Optional.of(Rejection.INVALID_SIGNATURE);
        }
    }

    private static Reading readReply(Arrival arrival, LookUp.Reply reply) {
        LookUp lookUp = arrival.source()
                .provider()
                .lookUp(arrival.account())
                .orElseThrow(() -> new Unreadable("the source no longer has what its look-up needs"));
        return new Reading(reply.subject(), reply.type(), new Reading.Notices(lookUp.read(reply)), null);
    }
}
