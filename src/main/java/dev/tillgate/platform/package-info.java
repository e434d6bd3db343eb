/**
 * Owns what every capability needs: settings, the database, ids, secrets at rest, JSON and problems. It touches no
 * other Tillgate package.
 */
package dev.tillgate.platform;
