package dev.tillgate.delivery;

import dev.tillgate.endpoint.TenantRoutes;
import dev.tillgate.platform.Row;
import dev.tillgate.platform.Tx;
import java.time.Instant;
import java.util.List;

/** Points a payment's undelivered callbacks at its mended {@code notify_url}. */
public final class Readdressing {
    private Readdressing() {}

    /** One that is in flight loses its lease, so that its result can't put it back in the old lane. */
    public static void toUrl(Tx tx, String tenantId, String paymentId, String url, Instant now) {
        List<String> ids = tx.query("""
                select d.id from event e cross join lateral (select id, notify_url from delivery where event_id = e.id offset 0) d
                where e.payment_id = ? and d.notify_url <> ?""", Row::text, paymentId, url);
        String lane = TenantRoutes.notifyLane(tenantId, url);
        tx.execute(
                "update delivery_queue set lane = case when one_off then ? else '' end || ?, lease = null, due_at = ? where id = any (?::text[])",
                Claim.EXPRESS,
                lane,
                now,
                ids);
        tx.execute(
                "update delivery set notify_url = ?, lane = ? where tenant_id = ? and id = any (?::text[])",
                url,
                lane,
                tenantId,
                ids);
    }
}
