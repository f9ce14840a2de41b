package dev.fermata.internal.engine;

import java.util.function.BooleanSupplier;

/**
 * Waits briefly without parking, for as long as that has lately paid. Where the other side has no core, as while the JIT compiles on a small
 * machine, a spin only delays what it waits for. So each spin that runs out doubles the number of waits that go without one.
 *
 * <p>Its counts are not guarded. A lost update costs or saves one spin.
 */
final class Spinner {
    private static final int MAX_SKIPS = 63;

    private static final boolean HAS_OTHER_CORES = Runtime.getRuntime().availableProcessors() > 1;
    private static final int PAUSES_BETWEEN_LOOKS = 8;

    /** In time, since a pause takes ten times as long on one processor as on another. */
    private final long limitNanos;

    private int skipsLeft;
    private int skipsAfterNextMiss;

    Spinner(long limitNanos) {
        this.limitNanos = limitNanos;
    }

    /** It may return before the condition holds. */
    void spinUntil(BooleanSupplier done) {
        if (done.getAsBoolean()) {
            return;
        }
        if (skipsLeft > 0) {
            skipsLeft--;
        } else if (!spin(limitNanos, done)) {
            skipsLeft = skipsAfterNextMiss;
            skipsAfterNextMiss = Math.min(MAX_SKIPS, skipsAfterNextMiss * 2 + 1);
        } else if (skipsAfterNextMiss != 0) {
            skipsAfterNextMiss = 0;
        }
    }

    /** Returns whether the condition has come to hold within that time. */
    static boolean spin(long nanos, BooleanSupplier done) {
        if (!HAS_OTHER_CORES) {
            return false;
        }
        long since = System.nanoTime();
        do {
            for (int i = 0; i < PAUSES_BETWEEN_LOOKS; i++) {
                if (done.getAsBoolean()) {
                    return true;
                }
                Thread.onSpinWait();
            }
        } while (System.nanoTime() - since < nanos);
        return false;
    }
}
