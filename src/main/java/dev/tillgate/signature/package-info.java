/**
 * Owns webhook signature schemes as data; each both signs and verifies. It is pure: times and secrets are passed in.
 */
package dev.tillgate.signature;
