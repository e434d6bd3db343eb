/**
 * Owns Adyen's standard webhook, in which each item carries its own signature over eight of its fields. The other
 * fields decide neither which payment is meant nor that it is paid, unless Basic authentication vouches for them.
 */
package dev.tillgate.provider.adyen;
