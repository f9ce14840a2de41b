package dev.fermata.internal.util;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.concurrent.TimeUnit;

/**
 * Times as nanoseconds, where {@link #FOREVER} stands for anything too long to count.
 *
 * <p>A virtual clock may run for longer than the 292 years that fit. So from 146 years on, one unit is a millisecond. Times still
 * compare as numbers, but must be added with {@link #plus}. A real timer can take one as it is, since it will never see the difference.
 */
public final class Durations {
    public static final long FOREVER = Long.MAX_VALUE;

    private static final long NANOS_PER_MILLI = 1_000_000;
    private static final long COARSE_FROM_MILLIS = (1L << 62) / NANOS_PER_MILLI;
    private static final long COARSE_FROM = COARSE_FROM_MILLIS * NANOS_PER_MILLI;

    private Durations() {}

    /** Saturates, where {@link Duration#toNanos} would throw. */
    public static long nanos(Duration time) {
        long nanos = TimeUnit.NANOSECONDS.convert(requireNonNull(time, "time"));
        // No constant for it: a class with an initialiser is lost for good if its first caller has no stack left.
        return nanos < COARSE_FROM || time.equals(Duration.ofNanos(FOREVER))
                ? nanos
                : ofMillis(TimeUnit.MILLISECONDS.convert(time));
    }

    public static long ofMillis(long millis) {
        if (millis < COARSE_FROM_MILLIS) {
            return TimeUnit.MILLISECONDS.toNanos(millis);
        }
        return COARSE_FROM + Math.min(millis - COARSE_FROM_MILLIS, FOREVER - COARSE_FROM);
    }

    public static long toMillis(long nanos) {
        return nanos < COARSE_FROM ? nanos / NANOS_PER_MILLI : COARSE_FROM_MILLIS + (nanos - COARSE_FROM);
    }

    public static Duration toDuration(long nanos) {
        return nanos < COARSE_FROM ? Duration.ofNanos(nanos) : Duration.ofMillis(toMillis(nanos));
    }

    /** Neither may be negative. A positive time always moves the sum on. */
    public static long plus(long start, long time) {
        if (time < COARSE_FROM - start || time == 0) {
            return start + time;
        }
        long millis = toMillis(start) + Math.max(1, toMillis(time));
        return time == FOREVER || millis < 0 ? FOREVER : ofMillis(Math.max(millis, COARSE_FROM_MILLIS));
    }

    /** Such as {@code 250 ms} or {@code 5 s}. */
    public static String format(long nanos) {
        if (nanos < COARSE_FROM && nanos % NANOS_PER_MILLI != 0) {
            return nanos / 1e6 + " ms";
        }
        long millis = toMillis(nanos);
        return millis != 0 && millis % 1000 == 0 ? millis / 1000 + " s" : millis + " ms";
    }
}
