/**
 * Owns Razorpay's payment webhooks and status API. A charge is one of Razorpay's payments, which can fail and later be
 * captured under the same id.
 */
package dev.tillgate.provider.razorpay;
