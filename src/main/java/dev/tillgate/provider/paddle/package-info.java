/**
 * Owns Paddle Billing's webhooks and status API. A charge is a transaction; refunds and disputes are both adjustments
 * of one.
 */
package dev.tillgate.provider.paddle;
