/**
 * Owns Square's v2 webhooks and status API. Money comes only from payments; an invoice merely says whose a payment's
 * order is.
 */
package dev.tillgate.provider.square;
