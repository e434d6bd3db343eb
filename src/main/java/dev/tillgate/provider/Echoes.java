package dev.tillgate.provider;

import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Chooses among the fields in which a PSP may echo the merchant's reference. */
public final class Echoes {
    private static final Pattern PAYMENT_ID = Pattern.compile("pay_[0-9A-Za-z]{26}");

    private Echoes() {}

    /** The first that is one of Tillgate's own payment ids, else the first that is there at all. */
    public static @Nullable String best(@Nullable String... candidates) {
        String first = null;
        for (String candidate : candidates) {
            if (candidate != null && PAYMENT_ID.matcher(candidate).matches()) {
                return candidate;
            }
            first = first == null ? candidate : first;
        }
        return first;
    }

    /** What lies under the account's {@code reference_key} in a PSP's free-form metadata. */
    public static @Nullable String in(Payload metadata, Account account) {
        return metadata.member(account.referenceKey()).optionalText("");
    }
}
