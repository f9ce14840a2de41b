package dev.fermata.internal.flow;

import java.time.Duration;

/** Checks an operator's arguments where it is applied, and not later where it is collected. */
public final class ArgumentChecks {
    private ArgumentChecks() {}

    static void atLeast(String what, long value, long minimum) {
        if (value < minimum) {
            throw new IllegalArgumentException(what + " must be at least " + minimum + ", but is " + value);
        }
    }

    public static Duration notNegative(String what, Duration time) {
        if (time.isNegative()) {
            throw new IllegalArgumentException(what + " must not be negative, but is " + time);
        }
        return time;
    }
}
