/**
 * Owns tenants, their keys, who is calling, idempotent requests and the audit log. It touches the platform and the HTTP
 * basics, and every API resource enters through its {@code Api}.
 */
package dev.tillgate.tenant;
