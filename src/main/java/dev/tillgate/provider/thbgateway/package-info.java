/** Reads the THB gateway's callbacks and asks its signed query routes. It touches only the provider contract. */
package dev.tillgate.provider.thbgateway;
