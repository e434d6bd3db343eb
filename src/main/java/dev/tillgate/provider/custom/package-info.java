/**
 * Owns providers that are data rather than code: the one that a source declares, and the relay presets. It touches only
 * the provider contract and the signature schemes.
 */
package dev.tillgate.provider.custom;
