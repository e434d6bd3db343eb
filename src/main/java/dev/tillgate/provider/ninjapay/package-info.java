/**
 * Reads NinjaPay's events about intents, refunds, disputes, transfers and subscriptions. It touches only the provider
 * contract.
 */
package dev.tillgate.provider.ninjapay;
