package dev.fermata.probes.internal.findings.rules;

import java.util.concurrent.TimeUnit;

/**
 * Tells the blocking calls that one call of a library makes, such as a query's writes and reads, from those of the next. No hook sees
 * the library's method begin, so the next is taken to begin when a step comes round again.
 */
final class LibraryCalls {
    private static final long LONGEST_GAP_NANOS = TimeUnit.SECONDS.toNanos(1);

    /** The indices in a thread's state. It is an array, since a class of ours would keep its loader for as long as the thread lives. */
    private static final int SITE = 0;

    private static final int END = 1;
    private static final int EARLIER_NANOS = 2;
    private static final int LAST_STEP = 3;
    private static final int FIRST_STEP = 4;
    private static final int STEPS_SEEN = 5;

    private final ThreadLocal<long[]> current = ThreadLocal.withInitial(() -> new long[STEPS_SEEN + 1]);

    /** Takes a call of this thread's that has ended. Returns how long the same call of a library has blocked before it, or -1 if this is the first. */
    long nanosBefore(CallSites.Site site, long nanos) {
        if (site.inside().isEmpty()) {
            return -1;
        }
        long[] state = current.get();
        long now = System.nanoTime();
        long place = 31L * site.stack().hashCode() + site.call().hashCode();
        int step = site.inside().hashCode();
        // Two bits of 64 stand for each step, which is enough for the few that one call has.
        long bits = (1L << step) | (1L << (step >>> 6));
        boolean comesRound =
                step == state[FIRST_STEP] || (step != state[LAST_STEP] && (state[STEPS_SEEN] & bits) == bits);
        boolean goesOn = state[SITE] == place && now - nanos - state[END] < LONGEST_GAP_NANOS && !comesRound;
        long before = goesOn ? state[EARLIER_NANOS] : -1;
        if (!goesOn) {
            state[SITE] = place;
            state[FIRST_STEP] = step;
            state[STEPS_SEEN] = 0;
        }
        state[END] = now;
        state[EARLIER_NANOS] = Math.max(0, before) + nanos;
        state[LAST_STEP] = step;
        state[STEPS_SEEN] |= bits;
        return before;
    }
}
