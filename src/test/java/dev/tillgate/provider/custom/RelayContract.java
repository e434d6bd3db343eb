package dev.tillgate.provider.custom;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tillgate.provider.Reading;
import dev.tillgate.provider.SignedContract;
import dev.tillgate.provider.WebhookRequest;
import dev.tillgate.signature.Rejection;
import java.time.Instant;
import java.util.Optional;
import org.junit.jupiter.api.Test;

/** What every preset must do. Its sample has the type {@code thing.made} and, if it has an event id, {@code e1}. */
abstract class RelayContract extends SignedContract {
    private final String sample;

    RelayContract(String name, String sample) {
        super(name);
        this.sample = sample;
    }

    @Override
    protected WebhookRequest good() {
        return signed(sample);
    }

    @Override
    protected WebhookRequest unknownType() {
        return signed(sample.replace("thing.made", "brand.new"));
    }

    String key() {
        return "e1";
    }

    Optional<Rejection> verifyAt(Instant arrival) {
        return provider().verify(new WebhookRequest(good().headers(), good().body(), "", arrival), account(), OFFLINE);
    }

    @Test
    void anEventIsRelayedUnderItsIdAndType() {
        assertThat(read(sample)).isEqualTo(Reading.relay(key(), "thing.made"));
    }

    @Test
    void aTypeThatCouldBreakAHeaderIsUnreadable() {
        assertUnreadable(sample.replace("thing.made", "a\\r\\nb"));
    }
}
