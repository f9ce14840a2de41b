package dev.fermata.probes.internal.model;

import java.util.Locale;

/** Words a number of things. */
public final class Plural {
    private Plural() {}

    /** Such as {@code 1 finding} or {@code 1,200 findings}. */
    public static String count(long count, String noun) {
        return String.format(Locale.ROOT, "%,d %s%s", count, noun, count == 1 ? "" : "s");
    }
}
