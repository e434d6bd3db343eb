package dev.tillgate.provider;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import dev.tillgate.lifecycle.Fact;
import dev.tillgate.lifecycle.Kind;
import dev.tillgate.lifecycle.Lifecycle;
import dev.tillgate.lifecycle.Money;
import dev.tillgate.lifecycle.PaymentState;
import dev.tillgate.lifecycle.Step;
import dev.tillgate.lifecycle.Totals;
import dev.tillgate.platform.Json;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** One registered payment and its renewals, with notices matched, parked and retried by the rules of {@link Notice}. */
public final class PspStory {
    /** The merchant's reference of the registered payment. */
    public static final String REFERENCE = "order-1";

    private final List<PaymentState> payments = new ArrayList<>();
    private final Map<String, Integer> owners = new HashMap<>();
    private final List<Notice> parked = new ArrayList<>();
    private final List<String> events = new ArrayList<>();

    /** {@code providerRef} may be null. The payment can be found by {@link #REFERENCE} either way, as by a pay_ id. */
    public PspStory(Kind kind, String providerRef, Money amount) {
        payments.add(PaymentState.initiated(kind, amount));
        if (providerRef != null) {
            owners.put(providerRef, 0);
        }
    }

    /** Strict JSON from a notation with bare names and single quotes, which is easier to read inside Java strings. */
    public static String json(String relaxed) {
        try {
            return Json.text(Json.MAPPER
                    .reader()
                    .withFeatures(JsonReadFeature.ALLOW_SINGLE_QUOTES, JsonReadFeature.ALLOW_UNQUOTED_FIELD_NAMES)
                    .readTree(relaxed));
        } catch (JsonProcessingException e) {
            throw new UncheckedIOException(e);
        }
    }

    @SafeVarargs
    public static PspStory of(String providerRef, Money amount, List<Notice>... requests) {
        PspStory story = new PspStory(Kind.PAYMENT, providerRef, amount);
        for (List<Notice> request : requests) {
            story.hear(request);
        }
        return story;
    }

    /** A story for each order of these requests, in which each comes twice. */
    @SafeVarargs
    public static List<PspStory> inEveryOrder(String providerRef, Money amount, List<Notice>... requests) {
        List<List<Notice>> all = new ArrayList<>();
        for (List<Notice> request : requests) {
            all.add(request);
        }
        return orders(all).stream()
                .map(order -> {
                    PspStory story = of(providerRef, amount);
                    order.forEach(story::hear);
                    order.forEach(story::hear);
                    return story;
                })
                .toList();
    }

    /** Every different {@link #ending} that some order of these requests has. */
    @SafeVarargs
    public static List<String> endings(String providerRef, Money amount, List<Notice>... requests) {
        return inEveryOrder(providerRef, amount, requests).stream()
                .map(PspStory::ending)
                .distinct()
                .toList();
    }

    /** How a payout ends after these requests. */
    @SafeVarargs
    public static String payout(String providerRef, Money amount, List<Notice>... requests) {
        PspStory story = new PspStory(Kind.PAYOUT, providerRef, amount);
        for (List<Notice> request : requests) {
            story.hear(request);
        }
        return story.ending();
    }

    /** What these scenes, acted out in turn, tell the merchant. */
    public static List<String> rehearsed(Provider provider, Account account, String providerRef, Money amount) {
        PspStory story = of(providerRef, amount);
        Stream.of("PROCESSING", "AUTHORIZED", "FAILED", "CANCELED", "SUCCEEDED", "REFUNDED", "DISPUTED")
                .map(scene -> new Rehearsal(
                        Rehearsal.Scene.valueOf(scene),
                        Kind.PAYMENT,
                        providerRef,
                        null,
                        amount,
                        "e" + scene.length(),
                        ProviderContract.NOW))
                .flatMap(rehearsal -> provider.rehearse(rehearsal, account).stream())
                .forEach(request -> story.hear(ProviderContract.notices(provider.read(request, account))));
        return story.events();
    }

    public PspStory hear(List<Notice> notices) {
        parked.addAll(notices);
        for (int i = 0; i < parked.size(); i++) {
            if (apply(parked.get(i))) {
                parked.remove(i);
                i = -1;
            }
        }
        return this;
    }

    /** Accepts the payment's first open review. */
    public PspStory accept() {
        PaymentState payment = payments.get(0);
        payments.set(
                0,
                Lifecycle.resolve(payment, payment.ledger().reviews().get(0), true)
                        .payment());
        return this;
    }

    public List<String> events() {
        return events;
    }

    /** Each payment's status, its totals that aren't zero and its open reviews, such as {@code succeeded 2900 refunded 500}. */
    public String ending() {
        return payments.stream().map(PspStory::summary).collect(Collectors.joining(", renewal "));
    }

    private boolean apply(Notice notice) {
        Integer index = owner(notice.refs());
        if (index == null) {
            Integer found = owner(notice.parentRefs());
            if ((found == null && !REFERENCE.equals(notice.merchantReference()))
                    || notice.kind() != payments.get(0).kind()) {
                return false;
            }
            boolean own = notice.origin() == Notice.Origin.REGISTERED
                    || (notice.origin() == Notice.Origin.FIRST_OR_RENEWAL
                            && payments.get(0).ledger().charges().isEmpty());
            index = own ? 0 : payments.size();
            if (!own) {
                Fact.Succeeded charge = (Fact.Succeeded) notice.facts().stream()
                        .filter(Fact.Succeeded.class::isInstance)
                        .findFirst()
                        .orElseThrow();
                payments.add(
                        PaymentState.initiated(Kind.PAYMENT, charge.amount().received()));
            }
        }
        for (String ref : notice.refs()) {
            owners.putIfAbsent(ref, index);
        }
        Step step = Lifecycle.apply(payments.get(index), notice.facts());
        payments.set(index, step.payment());
        step.changes().forEach(change -> events.add(change.type()));
        return true;
    }

    private Integer owner(List<String> refs) {
        return refs.stream()
                .map(owners::get)
                .filter(Objects::nonNull)
                .findFirst()
                .orElse(null);
    }

    private static String summary(PaymentState payment) {
        Totals totals = payment.totals();
        return payment.status().code()
                + (totals.received() > 0 ? " " + totals.received() : "")
                + (totals.refunded() > 0 ? " refunded " + totals.refunded() : "")
                + (totals.chargedBack() > 0 ? " charged back " + totals.chargedBack() : "")
                + payment.ledger().reviews().stream()
                        .map(review -> " held " + review.reason().code())
                        .sorted()
                        .collect(Collectors.joining());
    }

    private static <T> List<List<T>> orders(List<T> items) {
        if (items.size() < 2) {
            return List.of(items);
        }
        List<List<T>> orders = new ArrayList<>();
        for (int i = 0; i < items.size(); i++) {
            List<T> rest = new ArrayList<>(items);
            T first = rest.remove(i);
            orders(rest)
                    .forEach(order -> orders.add(
                            Stream.concat(Stream.of(first), order.stream()).toList()));
        }
        return orders;
    }
}
