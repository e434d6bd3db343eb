/** Reads Avirato Payments' notifications and its payment sessions. It touches only the provider contract. */
package dev.tillgate.provider.avirato;
