-- Ids sort by time under the "C" collation, so an id range is a time range and most lists need no second index.
-- The tables that every payment writes have no foreign keys: each check would cost as much as the row.

create function from_millis(millis bigint) returns timestamptz
    language sql stable parallel safe
    return timestamptz 'epoch' + millis * interval '1 millisecond';

-- Secrets are sealed with a data key, and the master key wraps that.
create table data_key (
    id smallint primary key,
    wrapped bytea not null
);

create sequence routes_version;

create table tenant (
    id text collate "C" primary key,
    name text not null,
    live boolean not null,
    alert_email text,
    retention_days integer,
    notify_secrets bytea not null,
    -- Renewed by whatever changes where or how this tenant's events go, so that replicas can cache the rest.
    routes_version bigint not null default 0,
    created_at timestamptz not null
);

create table api_key (
    id text collate "C" primary key,
    tenant_id text collate "C" not null references tenant,
    name text,
    key_hash text collate "C" not null unique,
    request_secret bytea not null,
    scopes text[] not null,
    allowed_ips text[] not null,
    signed_only boolean not null,
    created_at timestamptz not null,
    revoked_at timestamptz
);
create index api_key_by_tenant on api_key (tenant_id, id);

create table audit_entry (
    id text collate "C" primary key,
    tenant_id text collate "C",
    actor text not null,
    action text collate "C" not null,
    subject_id text collate "C",
    reason text,
    detail text not null,
    ip text,
    created_at timestamptz not null
);
create index audit_entry_by_tenant on audit_entry (tenant_id, id);
create index audit_entry_by_subject on audit_entry (subject_id, id);

create table idempotency_key (
    caller text collate "C" not null,
    key text collate "C" not null,
    request_hash bytea not null,
    answer bytea,
    created_at timestamptz not null,
    primary key (caller, key)
);
create index idempotency_key_by_age on idempotency_key (created_at);

create table source (
    id text collate "C" primary key,
    -- Null for the operator's shared sources.
    tenant_id text collate "C" references tenant,
    provider text collate "C" not null,
    name text,
    live boolean not null,
    is_default boolean not null,
    shared_with text[] not null,
    secrets bytea not null,
    config text not null,
    created_at timestamptz not null,
    deleted_at timestamptz
);
create index source_by_tenant on source (tenant_id, id);
create unique index source_default on source (provider) where is_default;

-- Half of each page stays free, and no index reads a column that a plain success changes, so that finalizing a
-- payment rewrites no index.
create table payment (
    id text collate "C" primary key,
    tenant_id text collate "C" not null,
    source_id text collate "C" not null,
    provider text not null,
    kind text not null,
    live boolean not null,
    amount bigint not null,
    currency text not null,
    provider_ref text collate "C",
    reference text collate "C",
    method text not null,
    metadata text not null,
    notify_url text,
    expires_at timestamptz,
    parent_id text collate "C",
    created_at timestamptz not null,
    status text not null,
    reason text,
    ledger text not null,
    trail text not null,
    sequence integer not null,
    completed_by text,
    completed_at timestamptz,
    updated_at timestamptz not null,
    needs_review boolean not null,
    -- The status, unless it is initiated or succeeded.
    rare_status text collate "C",
    -- expires_at, while the payment can still expire.
    expiry_due_at timestamptz
) with (fillfactor = 50);
create index payment_by_tenant on payment (tenant_id, id);
create unique index payment_by_reference on payment (reference, source_id, tenant_id) where reference is not null;
create index payment_by_parent on payment (parent_id, id) where parent_id is not null;
create index payment_by_rare_status on payment (tenant_id, rare_status, id) where rare_status is not null;
create index payment_in_review on payment (tenant_id, id) where needs_review;
create index payment_expiring on payment (expiry_due_at) where expiry_due_at is not null;

create table payment_ref (
    ref text collate "C" not null,
    source_id text collate "C" not null,
    tenant_id text collate "C" not null,
    payment_id text collate "C" not null,
    -- True if the PSP linked this id to the payment, false if the merchant only claimed it.
    proven boolean not null,
    primary key (ref, source_id)
);

-- The PSP's ids of refunds and disputes. They serve searches only, and never match a webhook.
create table payment_part (
    id text collate "C" not null,
    payment_id text collate "C" not null,
    tenant_id text collate "C" not null,
    primary key (id, payment_id)
);

-- Bodies of a few kilobytes stay in their row: compressing them would cost more than the rest of the insert.
create table inbound_event (
    id text collate "C" primary key,
    source_id text collate "C" not null,
    -- Null until a shared source's request matches one tenant's payment.
    tenant_id text collate "C",
    provider text not null,
    origin text not null,
    event_type text,
    event_key text collate "C",
    outcome text collate "C" not null,
    reason text,
    detail text,
    payment_id text collate "C",
    -- For a hint: the PSP's reply, whose outcome it shares from then on.
    reply_id text collate "C",
    dedup_key bigint,
    dedup_check bigint,
    sub_path text not null,
    remote_ip text,
    headers text not null,
    sealed_headers bytea,
    body_size integer not null,
    body bytea not null,
    received_at timestamptz not null
) with (toast_tuple_target = 8160);
create index inbound_event_by_tenant on inbound_event (tenant_id, id);
create index inbound_event_by_payment on inbound_event (payment_id) where payment_id is not null;
create index inbound_event_by_reply on inbound_event (reply_id) where reply_id is not null;
create index inbound_event_seen on inbound_event (dedup_key, dedup_check) where dedup_key is not null;
create index inbound_event_by_outcome on inbound_event (outcome, id) where outcome <> 'applied';
create index inbound_event_by_tenant_outcome on inbound_event (tenant_id, outcome, id) where outcome <> 'applied';

create table inbound_nonce (
    source_id text collate "C" not null,
    nonce text collate "C" not null,
    body_hash text not null,
    received_at timestamptz not null,
    primary key (nonce, source_id)
);
create index inbound_nonce_by_age on inbound_nonce (received_at);

-- Requests to process again: an unmatched one when one of its keys appears, a failed one (key '') at due_at.
create table parked_request (
    key text collate "C" not null,
    source_id text collate "C" not null,
    inbound_id text collate "C" not null,
    due_at timestamptz,
    primary key (key, source_id, inbound_id)
);
create index parked_request_by_request on parked_request (inbound_id);
create index parked_request_woken on parked_request (due_at) where due_at is not null and key <> '';
create index parked_request_retried on parked_request (due_at, inbound_id) where key = '';

-- Questions for a PSP: a payment's schedule (key is its id), or a hint.
create table lookup (
    source_id text collate "C" not null,
    key text collate "C" not null,
    payment_id text collate "C",
    hint text,
    receipts text[] not null default '{}',
    -- Raised by each further hint or refresh, so that one that comes during a call gets another.
    asked integer not null default 0,
    urgent boolean not null,
    tries integer not null default 0,
    due_at timestamptz not null,
    lease bigint,
    created_at timestamptz not null,
    primary key (key, source_id)
);
create index lookup_due on lookup (source_id, urgent, due_at);

create table event (
    tenant_id text collate "C" not null,
    id text collate "C" not null,
    type text collate "C" not null,
    audience text not null,
    source_id text collate "C",
    payment_id text collate "C",
    sequence integer not null,
    -- An alert is never sent to the endpoint that it is about.
    about_endpoint_id text collate "C",
    -- Given after the commit, by the feed's readers, so that positions never commit out of order.
    position bigint,
    body bytea not null,
    primary key (tenant_id, id)
);
create index event_feed on event (tenant_id, position, id);
create index event_by_payment on event (payment_id) where payment_id is not null;

create table feed_head (
    tenant_id text collate "C" primary key,
    position bigint not null
);

create table endpoint (
    id text collate "C" primary key,
    tenant_id text collate "C" not null references tenant,
    url text not null,
    description text,
    policy text not null,
    headers bytea not null,
    secrets bytea not null,
    -- Null while the endpoint is active.
    disabled_reason text,
    created_at timestamptz not null,
    deleted_at timestamptz
);
create index endpoint_by_tenant on endpoint (tenant_id, id);

-- A lane is what deliveries queue for: an endpoint, or one tenant's notify_url host.
create table lane (
    id text collate "C" primary key,
    tenant_id text collate "C" not null,
    recent text not null default '[]',
    dead_streak integer not null default 0,
    -- Null while the circuit is closed. Otherwise, when the next probe may go.
    probe_at timestamptz,
    next_slot_at timestamptz
) with (fillfactor = 50);
create index lane_open on lane (tenant_id) where probe_at is not null;

-- A delivery that succeeds is never updated: it is pending while it is queued, and delivered once it is not.
create table delivery (
    tenant_id text collate "C" not null,
    id text collate "C" not null,
    event_id text collate "C" not null,
    event_type text collate "C" not null,
    payment_id text collate "C",
    endpoint_id text collate "C",
    notify_url text,
    lane text collate "C" not null,
    created_at timestamptz not null,
    retried_at timestamptz,
    dead_at timestamptz,
    dead_reason text,
    primary key (tenant_id, id)
);
create index delivery_by_event on delivery (event_id);
create index delivery_by_endpoint on delivery (endpoint_id, id);
create index delivery_dead on delivery (tenant_id, id) where dead_at is not null;

create table delivery_queue (
    id text collate "C" primary key,
    tenant_id text collate "C" not null,
    lane text collate "C" not null,
    -- When it may be claimed. Under a lease, that is when the lease runs out.
    due_at timestamptz not null,
    lease bigint,
    size integer not null,
    attempts integer not null,
    -- How far along its retry schedule it is.
    failures integer not null,
    give_up_at timestamptz not null,
    -- For a manual attempt: when the schedule goes on, or one_off if the delivery had already ended.
    resume_at timestamptz,
    one_off boolean not null default false
) with (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 5000, vacuum_truncate = false);
create index delivery_queue_due on delivery_queue (lane, due_at);

create table delivery_attempt (
    delivery_id text collate "C" not null,
    number integer not null,
    tenant_id text collate "C" not null,
    manual boolean not null,
    url text not null,
    started_at timestamptz not null,
    duration_ms integer not null,
    delivered boolean not null,
    status integer,
    error text,
    response_headers text,
    response_body bytea,
    primary key (delivery_id, number)
);

create view delivery_state as
select d.*,
       case when d.dead_at is not null then 'dead' when not q.one_off then 'pending' else 'delivered' end as status,
       not q.one_off as queued,
       case when q.lease is null then q.due_at end as next_attempt_at,
       (select count(*)::integer from delivery_attempt a where a.delivery_id = d.id) as attempt_count
from delivery d
left join delivery_queue q on q.id = d.id;

-- The replicas that deliver, so that they can split each endpoint's max_in_flight.
create table dispatcher (
    id bigint primary key,
    alive_until timestamptz not null
);

create table alert_silence (
    key text collate "C" primary key,
    until timestamptz not null
);

-- Alerts that no digest has carried yet. The recipient is a tenant's id, or 'operator'.
create table alert_mail (
    id bigint generated always as identity primary key,
    recipient text collate "C" not null,
    tenant_id text collate "C",
    type text not null,
    subject_id text not null,
    message text not null,
    created_at timestamptz not null
);
create index alert_mail_by_recipient on alert_mail (recipient, id);
