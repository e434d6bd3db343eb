/**
 * Owns the way of a webhook: route, verify, archive, match and commit, in batches. It touches providers, sources, payments
 * and alerts, and leaves hints for whoever observes them.
 */
package dev.tillgate.inbound;
