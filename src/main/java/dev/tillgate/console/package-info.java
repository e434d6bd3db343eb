/**
 * Owns the pages under {@code /console}, with their sessions, forms and exports. It calls the same services as the API,
 * with the same callers, and runs no SQL of its own.
 */
package dev.tillgate.console;
