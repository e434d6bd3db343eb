/**
 * Owns money, the facts that PSPs state, and the pure function that folds them into a payment. It reads no clock and no
 * database.
 */
package dev.tillgate.lifecycle;
