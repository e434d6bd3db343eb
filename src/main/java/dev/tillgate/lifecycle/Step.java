package dev.tillgate.lifecycle;

import java.util.List;

/**
 * The result of folding something into a payment.
 *
 * @param kept the facts newly kept or altered, whose standing the ledger tells
 */
public record Step(PaymentState payment, List<Change> changes, List<Subject> kept) {}
