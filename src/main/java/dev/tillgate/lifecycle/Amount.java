package dev.tillgate.lifecycle;

import java.util.List;

/**
 * The money that a PSP took, with the other totals that a merchant may rightly have registered for it, such as the
 * price before tax, tip or fee.
 */
public record Amount(Money received, List<Money> alsoMatching) {
    public static Amount of(Money received, Money... alsoMatching) {
        return new Amount(received, List.of(alsoMatching));
    }

    boolean matches(Money registered) {
        return received.currency().equals(registered.currency())
                && (received.equals(registered) || alsoMatching.contains(registered));
    }
}
