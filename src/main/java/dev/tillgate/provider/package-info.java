/**
 * Owns the contract that every PSP adapter meets, with one adapter in each package below. An adapter does no SQL, reads
 * no clock, and reaches its PSP only through the {@code PspApi} that it is handed.
 */
package dev.tillgate.provider;
