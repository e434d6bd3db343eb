/**
 * Owns sources: the PSP accounts that webhooks come from, with their secrets and settings. It touches tenants, the
 * provider contract and the egress guard.
 */
package dev.tillgate.source;
