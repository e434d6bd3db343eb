package dev.tillgate.endpoint;

import dev.tillgate.platform.Tx;

/** Fired inside the transaction that deletes an endpoint. */
public record EndpointDeleted(Tx tx, String endpointId) {}
