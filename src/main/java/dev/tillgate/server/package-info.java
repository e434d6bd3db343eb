/**
 * Owns the process: what happens before Quarkus starts (settings, the embedded database, migrations) and its health. It
 * touches only the platform and the egress settings.
 */
package dev.tillgate.server;
