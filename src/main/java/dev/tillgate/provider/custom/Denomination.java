package dev.tillgate.provider.custom;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.tillgate.lifecycle.Money;
import dev.tillgate.platform.Input;
import dev.tillgate.provider.Payload;
import dev.tillgate.provider.Pointers;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** How a declared provider counts money. There is no default unit: a wrong guess is off by a factor of a hundred. */
record Denomination(
        boolean major, Pointers currency, @Nullable String fixedCurrency) {
    static Denomination declared(Input payment) {
        if (payment.has("currency") == payment.has("fixed_currency")) {
            throw payment.invalid("currency", "or fixed_currency is required, and only one of them.");
        }
        String fixed = payment.has("fixed_currency")
                ? payment.text("fixed_currency", 16).toUpperCase(Locale.ROOT)
                : null;
        if (fixed != null && !Money.isCurrency(fixed)) {
            throw payment.invalid("fixed_currency", "must be a currency code, such as USD.");
        }
        return new Denomination(
                payment.choice("amount_unit", List.of("minor", "major")).equals("major"),
                Pointers.declared(payment, "currency", Pointers.NONE),
                fixed);
    }

    Money read(Payload body, Pointers amount) {
        String code = fixedCurrency == null ? currency.text(body) : fixedCurrency;
        return major
                ? Money.ofMajor(body.decimal(amount.in(body)), code)
                : new Money(body.whole(amount.in(body)), code);
    }

    boolean canState(Money money) {
        return fixedCurrency == null || fixedCurrency.equals(money.currency());
    }

    void write(ObjectNode body, Pointers amount, Money money) {
        amount.put(body, major ? money.major().toPlainString() : Long.toString(money.minor()));
        currency.put(body, money.currency());
    }
}
