/**
 * Reads X-PAY callbacks: the plain ones, and Tillgate's own envelope, so that gateways chain. It touches only the
 * provider contract.
 */
package dev.tillgate.provider.xpay;
