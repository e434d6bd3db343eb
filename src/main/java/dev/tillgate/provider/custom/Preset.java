package dev.tillgate.provider.custom;

import dev.tillgate.provider.Account;
import dev.tillgate.provider.PspApi;
import dev.tillgate.provider.Reading;
import dev.tillgate.provider.SchemeProvider;
import dev.tillgate.provider.Setup;
import dev.tillgate.provider.WebhookRequest;
import dev.tillgate.signature.Dialect;
import dev.tillgate.signature.Rejection;
import dev.tillgate.signature.Scheme;
import java.util.List;
import java.util.Optional;

/** A relayed provider: one row of {@link Presets}. */
final class Preset extends SchemeProvider {
    private final Scheme shared;
    private final Envelope envelope;

    Preset(String name, String title, Dialect dialect, Envelope envelope) {
        super(
                name,
                dialect,
                new Setup(
                        title,
                        "The signing secret, as shown",
                        List.of(),
                        List.of(),
                        List.of(),
                        "Nothing: events are relayed"));
        this.shared = dialect.schemes().get(0);
        this.envelope = envelope;
    }

    @Override
    public void check(Account account) {
        account.secrets().forEach(secret -> Secrets.check(schemeFor(secret), List.of(secret)));
    }

    @Override
    public Optional<Scheme> scheme(Account account) {
        return Optional.of(account.secrets().isEmpty() ? shared : schemeFor(account.secret()));
    }

    /** Each secret is tried under its own scheme only: a public key used as an HMAC key would let anyone sign. */
    @Override
    public Optional<Rejection> verify(WebhookRequest request, Account account, PspApi api) {
        Rejection closest = Rejection.MISSING_SIGNATURE;
        for (String secret : account.secrets()) {
            Account alone = new Account(
                    account.live(), List.of(secret), account.credentials(), account.config(), account.webhookUrl());
            Optional<Rejection> rejection = alone.verify(schemeFor(secret), request);
            if (rejection.isEmpty()
                    || rejection.get() == Rejection.TIMESTAMP_TOO_OLD
                    || rejection.get() == Rejection.TIMESTAMP_TOO_NEW) {
                return rejection;
            }
            closest = closest == Rejection.INVALID_SIGNATURE ? closest : rejection.get();
        }
        return Optional.of(closest);
    }

    @Override
    public boolean relays(Account account) {
        return true;
    }

    @Override
    public Reading read(WebhookRequest request, Account account) {
        return envelope.read(request, request.json(), account.live());
    }

    private Scheme schemeFor(String secret) {
        return shared.equals(Scheme.STANDARD) && secret.startsWith(Secrets.PUBLIC_PREFIX)
                ? Scheme.STANDARD_ED25519
                : shared;
    }
}
