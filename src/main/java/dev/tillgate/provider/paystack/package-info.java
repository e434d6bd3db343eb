/**
 * Owns Paystack's webhooks and status API. A charge is named by its transaction's reference, the one value that all of
 * its events share.
 */
package dev.tillgate.provider.paystack;
