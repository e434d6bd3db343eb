/**
 * Owns the one client that makes every outgoing HTTP call, and the guard that keeps it off private networks. It touches
 * only the platform.
 */
package dev.tillgate.egress;
