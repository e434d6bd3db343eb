/**
 * Owns getting events to their routes: the outbox, the queue and its leases, retries, breakers, dead letters and replay.
 * It touches endpoints, events and the egress client, and knows nothing of payments but their ids.
 */
package dev.tillgate.delivery;
