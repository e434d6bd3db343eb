/**
 * Owns Polar's webhooks and its status API. A charge is an order, so a renewal, which repeats the first purchase's
 * metadata, is never taken for it.
 */
package dev.tillgate.provider.polar;
