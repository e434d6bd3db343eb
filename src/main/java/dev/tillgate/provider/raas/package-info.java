/** Reads RaaS's operation updates and orchestration outcomes. It touches only the provider contract. */
package dev.tillgate.provider.raas;
