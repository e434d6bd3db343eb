/** Reads the request-money API's operation events. It touches only the provider contract. */
package dev.tillgate.provider.requestmoney;
