/**
 * Owns NICEPAY Indonesia's two protocols, V1/V2 and SNAP. Neither signs a payment's status, so every notification is
 * only a reason to ask.
 */
package dev.tillgate.provider.nicepay;
