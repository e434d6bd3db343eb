/**
 * Owns PayPal's REST webhooks, their certificates and the status API. The signature binds a body only by its CRC32, so
 * an account with credentials has every movement of money confirmed by PayPal first.
 */
package dev.tillgate.provider.paypal;
