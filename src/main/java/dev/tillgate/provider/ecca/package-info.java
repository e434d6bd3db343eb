/** Reads ecca's invoice callbacks and its webhook history. It touches only the provider contract. */
package dev.tillgate.provider.ecca;
