package dev.fermata.internal.util;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.concurrent.TimeUnit;

/** Times as nanoseconds, where {@link #FOREVER} stands for anything too long to count. */
public final class Durations {
    public static final long FOREVER = Long.MAX_VALUE;

    private Durations() {}

    /** Saturates, where {@link Duration#toNanos} would throw. */
    public static long nanos(Duration time) {
        return TimeUnit.NANOSECONDS.convert(requireNonNull(time, "time"));
    }

    /** Such as {@code 250 ms} or {@code 5 s}. */
    public static String format(long nanos) {
        if (nanos % 1_000_000 != 0) {
            return nanos / 1e6 + " ms";
        }
        long millis = nanos / 1_000_000;
        return millis != 0 && millis % 1000 == 0 ? millis / 1000 + " s" : millis + " ms";
    }
}
