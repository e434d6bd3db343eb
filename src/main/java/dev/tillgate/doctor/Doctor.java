package dev.tillgate.doctor;

import dev.tillgate.inbound.Arrival;
import dev.tillgate.inbound.InboundEvent;
import dev.tillgate.inbound.InboundEvents;
import dev.tillgate.inbound.Outcome;
import dev.tillgate.inbound.Requests;
import dev.tillgate.platform.Problem;
import dev.tillgate.source.Source;
import dev.tillgate.source.Sources;
import dev.tillgate.tenant.Caller;
import jakarta.inject.Singleton;
import java.util.List;

/** Diagnoses a rejected request for its owner. */
@Singleton
public final class Doctor {
    private final InboundEvents events;
    private final Requests requests;
    private final Sources sources;

    Doctor(InboundEvents events, Requests requests, Sources sources) {
        this.events = events;
        this.requests = requests;
        this.sources = sources;
    }

    /** A request that is not rejected has no findings, and one that is has at least one. */
    public Diagnosis diagnose(Caller caller, String id) {
        InboundEvent event = events.get(caller, id);
        if (!event.outcome().equals(Outcome.REJECTED.code())) {
            return new Diagnosis(List.of());
        }
        List<Requests.Stored> stored = requests.load(List.of(id));
        if (stored.isEmpty()) {
            return Diagnosis.of(
                    "source-deleted",
                    "The source has been deleted with its secrets, so the signature can't be checked again.");
        }
        Arrival arrival = stored.get(0).arrival();
        String owner = arrival.source().tenantId();
        if (caller.tenantId() != null && !caller.tenantId().equals(owner)) {
            throw Problem.denied("This request came to a shared source. Ask the operator to diagnose it.");
        }
        List<Source> siblings = sources.ownedBy(owner).stream()
                .filter(source -> !source.id().equals(event.sourceId()))
                .toList();
        return new Examination(arrival, siblings).diagnosis();
    }
}
