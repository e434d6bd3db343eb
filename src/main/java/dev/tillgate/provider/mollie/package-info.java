/**
 * Owns Mollie's classic webhook, which is an unsigned payment id and nothing more. Every fact comes from Mollie's API,
 * asked with the merchant's key.
 */
package dev.tillgate.provider.mollie;
