package dev.tillgate.provider;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.tillgate.lifecycle.Money;
import java.util.Map;
import org.junit.jupiter.api.Test;

class UnitsTest {
    private static final Units UNITS = Units.except(Map.of("ISK", 2, "IDR", 0));

    @Test
    void convertsBothWaysWhereThePspDepartsFromIso() {
        assertThat(UNITS.money(50_000, "isk")).isEqualTo(new Money(500, "ISK"));
        assertThat(UNITS.money(500, "IDR")).isEqualTo(new Money(50_000, "IDR"));
        assertThat(UNITS.count(new Money(500, "ISK"))).hasToString("50000");
        assertThat(UNITS.count(new Money(50_000, "IDR"))).hasToString("500");
    }

    @Test
    void aFractionOfTheSmallestCoinIsRefusedAsTheChargeAndDroppedAsAnAlternative() {
        assertThatThrownBy(() -> UNITS.money(50_001, "ISK")).isInstanceOf(Money.Inexact.class);
        assertThat(UNITS.amount(50_000, "ISK", 40_001, -100, 40_000).alsoMatching())
                .containsExactly(new Money(400, "ISK"));
    }
}
