/**
 * Owns Stripe's snapshot events and its status API. A sale is one charge, named by its payment intent, whichever of the
 * session, intent, charge and invoice events report it.
 */
package dev.tillgate.provider.stripe;
