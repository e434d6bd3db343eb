/** Reads Rozo's payment objects, from a webhook or its API. It touches only the provider contract. */
package dev.tillgate.provider.rozo;
