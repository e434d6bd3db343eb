/**
 * Owns stored payments: their registration, their references, and the commit of each lifecycle step with its events. It
 * touches the lifecycle, sources, events and the outbox, and knows nothing of webhooks but their receipts.
 */
package dev.tillgate.payment;
