/**
 * Owns NICE Payments Korea's webhooks and status API. The signature covers neither the status nor the order, so every
 * webhook is only a reason to ask.
 */
package dev.tillgate.provider.nicepaykr;
