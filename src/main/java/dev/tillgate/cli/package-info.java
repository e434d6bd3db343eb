/** Owns the command line. Only {@code serve} and {@code demo} start a gateway; the rest are clients of one. */
package dev.tillgate.cli;
