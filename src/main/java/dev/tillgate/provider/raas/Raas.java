package dev.tillgate.provider.raas;

import com.google.auto.service.AutoService;
import dev.tillgate.lifecycle.Amount;
import dev.tillgate.lifecycle.Fact;
import dev.tillgate.lifecycle.Kind;
import dev.tillgate.platform.Json;
import dev.tillgate.platform.Times;
import dev.tillgate.provider.Account;
import dev.tillgate.provider.Notice;
import dev.tillgate.provider.Payload;
import dev.tillgate.provider.Pointers;
import dev.tillgate.provider.Provider;
import dev.tillgate.provider.Reading;
import dev.tillgate.provider.Rehearsal;
import dev.tillgate.provider.SchemeProvider;
import dev.tillgate.provider.Setup;
import dev.tillgate.provider.WebhookRequest;
import dev.tillgate.signature.Algorithm;
import dev.tillgate.signature.Dialect;
import dev.tillgate.signature.DigestEncoding;
import dev.tillgate.signature.Layout;
import dev.tillgate.signature.Scheme;
import java.util.List;
import java.util.Optional;

/** RaaS remittances. No event states an amount, so a success stands for the registered one. */
@AutoService(Provider.class)
public final class Raas extends SchemeProvider {
    private static final String UPDATE = "operation_status";
    private static final String OUTCOME = "request_money_full_outcome";
    private static final Scheme SCHEME =
            Scheme.hmac("x-raas-signature", Layout.BARE, "{body}").using(Algorithm.HMAC_SHA256, DigestEncoding.BASE64);

    public Raas() {
        super(
                "raas",
                Dialect.of(SCHEME),
                new Setup("RaaS", "The tenant's sharedSecret", List.of(), List.of(), List.of(), "The correlationId"));
    }

    @Override
    public Reading read(WebhookRequest request, Account account) {
        Payload body = request.json();
        String type = body.textOr("/eventType", UPDATE);
        if (body.has("/eventType") && !body.is("/eventType", OUTCOME)) {
            return Reading.ignored(null, type);
        }
        String id = body.text("/correlationId");
        String status = body.text("/status");
        String reason = Pointers.of("/errorCode", "/statusDetails").optionalText(body);
        Fact fact =
                switch (status) {
                    // An outcome says only whether the transfer was set up.
                    case "Completed" ->
                        type.equals(OUTCOME) ? new Fact.Processing() : new Fact.Succeeded(id, (Amount) null);
                    case "Failed" -> new Fact.Failed(reason);
                    case "Cancelled" -> new Fact.Canceled(reason);
                    default -> new Fact.Processing();
                };
        // The partner may choose the correlation id, so it can be the merchant's reference too.
        return Reading.of(
                id + ":" + type + ":" + status,
                type,
                Notice.about(id).referenced(id).stating(fact));
    }

    @Override
    public Optional<WebhookRequest> rehearse(Rehearsal rehearsal, Account account) {
        String status =
                switch (rehearsal.scene()) {
                    case PROCESSING -> "InTransit";
                    case SUCCEEDED -> "Completed";
                    case FAILED -> "Failed";
                    case CANCELED -> "Cancelled";
                    case AUTHORIZED, REFUNDED, DISPUTED -> null;
                };
        if (status == null || rehearsal.kind() == Kind.PAYOUT) {
            return Optional.empty();
        }
        return signed(
                Json.object()
                        .put("correlationId", rehearsal.providerRef())
                        .put("status", status)
                        .put("date", Times.format(rehearsal.at())),
                rehearsal,
                account);
    }
}
