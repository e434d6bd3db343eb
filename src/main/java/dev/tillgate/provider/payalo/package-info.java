/** Reads PayAlo's transactions, from a callback or its status routes. It touches only the provider contract. */
package dev.tillgate.provider.payalo;
