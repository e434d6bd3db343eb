/** Reads Plugipay's events, through pointers that a source can change. It touches only the provider contract. */
package dev.tillgate.provider.plugipay;
