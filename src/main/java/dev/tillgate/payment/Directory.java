package dev.tillgate.payment;

import static java.util.Objects.requireNonNull;

import dev.tillgate.lifecycle.Kind;
import dev.tillgate.platform.Columns;
import dev.tillgate.platform.Ids;
import dev.tillgate.platform.Tx;
import dev.tillgate.source.Source;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Finds the payments that a batch of requests is about, and teaches them the PSP's other ids. It stays inside a source. */
public final class Directory {
    private final Tx tx;
    private final Book book;
    private final Map<Key, Link> links = new HashMap<>();
    private final Map<Key, String> byReference = new HashMap<>();
    private final Map<Key, Terms> learned = new LinkedHashMap<>();
    private final Map<Key, Terms> takenOver = new LinkedHashMap<>();

    /** The ways in which one request names one payment. */
    public record Clue(
            Source source, List<String> refs, @Nullable String merchantReference) {
        public List<Key> keys() {
            List<Key> keys = new ArrayList<>(refs.size() + 1);
            refs.forEach(ref -> keys.add(new Key(source.id(), ref)));
            if (merchantReference != null) {
                keys.add(new Key(source.id(), merchantReference));
            }
            return keys;
        }

        /** Shops that share a PSP account have colliding order numbers. */
        private boolean findsByReference() {
            return merchantReference != null && source.tenantId() != null && !source.requiresPaymentId();
        }

        private boolean echoesId() {
            return merchantReference != null && Ids.isId("pay", merchantReference);
        }
    }

    private record Link(String paymentId, boolean proven) {}

    /** Locks, in the book, every payment that the clues could mean. The clues' keys must be locked already. */
    public Directory(Tx tx, Book book, List<Clue> clues) {
        this.tx = tx;
        this.book = book;
        Set<Key> refs = new HashSet<>();
        Set<String> ids = new HashSet<>();
        for (Clue clue : clues) {
            clue.refs().forEach(ref -> refs.add(new Key(clue.source().id(), ref)));
            if (clue.echoesId()) {
                ids.add(requireNonNull(clue.merchantReference()));
            }
        }
        Supplier<List<Map.Entry<Key, Link>>> linked = links(refs);
        references(clues.stream().filter(Clue::findsByReference).toList())
                .get()
                .forEach(found -> byReference.put(found.getKey(), found.getValue()));
        linked.get().forEach(found -> links.put(found.getKey(), found.getValue()));
        links.values().forEach(link -> ids.add(link.paymentId()));
        ids.addAll(byReference.values());
        book.lock(ids);
    }

    /** By any of the PSP's ids, then by an echoed {@code pay_} id, then by the merchant's reference. */
    public @Nullable Payment find(Clue clue, Kind kind) {
        Source source = clue.source();
        for (String ref : clue.refs()) {
            Link link = links.get(new Key(source.id(), ref));
            Payment payment = link != null && (link.proven() || !source.requiresPaymentId())
                    ? fitting(link.paymentId(), source, kind)
                    : null;
            if (payment != null) {
                return payment;
            }
        }
        Payment echoed = clue.echoesId() ? fitting(clue.merchantReference(), source, kind) : null;
        if (echoed != null || !clue.findsByReference()) {
            return echoed;
        }
        return fitting(byReference.get(new Key(source.id(), requireNonNull(clue.merchantReference()))), source, kind);
    }

    /** An id that already names another payment stays that one's, unless it was only claimed where proof is required. */
    public void learn(Payment payment, Source source, List<String> refs) {
        for (String ref : refs) {
            Key key = new Key(source.id(), ref);
            Link link = links.get(key);
            if (link == null || (!link.proven() && source.requiresPaymentId())) {
                (link == null ? learned : takenOver).put(key, payment.terms());
                links.put(key, new Link(payment.id(), true));
                book.learn(payment.id(), ref);
            }
        }
    }

    /** Writes what was learned, and gives the keys that now find a payment. */
    public Set<Key> save() {
        takenOver.forEach((key, terms) -> tx.execute(
                "update payment_ref set tenant_id = ?, payment_id = ?, proven = true where ref = ? and source_id = ?",
                terms.tenantId(),
                terms.id(),
                key.text(),
                key.sourceId()));
        if (!learned.isEmpty()) {
            tx.execute(
                    "insert into payment_ref (ref, source_id, tenant_id, payment_id, proven) select *, true from unnest(?::text[], ?::text[], ?::text[], ?::text[])",
                    new Columns<>(learned.entrySet())
                            .text(it -> it.getKey().text())
                            .text(it -> it.getKey().sourceId())
                            .text(it -> it.getValue().tenantId())
                            .text(it -> it.getValue().id())
                            .parameters());
        }
        Set<Key> keys = new HashSet<>(learned.keySet());
        keys.addAll(takenOver.keySet());
        return keys;
    }

    private @Nullable Payment fitting(@Nullable String id, Source source, Kind kind) {
        Payment payment = id == null ? null : book.get(id);
        return payment != null
                        && payment.terms().sourceId().equals(source.id())
                        && payment.state().kind() == kind
                ? payment
                : null;
    }

    private Supplier<List<Map.Entry<Key, Link>>> links(Set<Key> refs) {
        if (refs.isEmpty()) {
            return List::of;
        }
        return tx.later(
                """
                select k.source_id, k.ref, r.payment_id, r.proven from unnest(?::text[], ?::text[]) k(source_id, ref)
                cross join lateral (select payment_id, proven from payment_ref where ref = k.ref and source_id = k.source_id limit 1) r""",
                row -> Map.entry(new Key(row.text(), row.text()), new Link(row.text(), row.flag())),
                new Columns<>(refs).text(Key::sourceId).text(Key::text).parameters());
    }

    private Supplier<List<Map.Entry<Key, String>>> references(List<Clue> clues) {
        if (clues.isEmpty()) {
            return List::of;
        }
        return tx.later(
                """
                select k.source_id, k.reference, p.id from unnest(?::text[], ?::text[]) k(source_id, reference)
                cross join lateral (select id from payment where reference = k.reference and source_id = k.source_id and provider_ref is null limit 1) p""",
                row -> Map.entry(new Key(row.text(), row.text()), row.text()),
                new Columns<>(clues)
                        .text(clue -> clue.source().id())
                        .text(Clue::merchantReference)
                        .parameters());
    }
}
