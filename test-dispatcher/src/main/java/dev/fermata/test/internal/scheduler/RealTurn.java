package dev.fermata.test.internal.scheduler;

import java.util.concurrent.TimeUnit;

/**
 * A turn on a real thread. It has the test to itself until it ends, which keeps the order the same on every run. One that blocks for
 * long may be waiting for another coroutine of the test, so in the end the others go on beside it.
 */
public final class RealTurn {
    private static final long POLL_NANOS = TimeUnit.MILLISECONDS.toNanos(5);
    private static final long PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(1);
    private static final long PATIENCE_WITH_UNTIMED_WAIT_NANOS = TimeUnit.MILLISECONDS.toNanos(150);

    /** Once some work runs beside the test, the order is no longer the scheduler's alone, and there is less to wait for. */
    private static final long PATIENCE_BESIDE_OTHER_WORK_NANOS = TimeUnit.MILLISECONDS.toNanos(10);

    private RealTurn() {}

    /** Has {@code start} hand the turn to its thread, which must release the hold at its end. */
    public static void runAndWait(VirtualScheduler scheduler, Hold hold, Runnable start) {
        boolean beside = scheduler.holds().stream().anyMatch(Hold::isTurn);
        scheduler.hold(hold);
        start.run();
        long began = System.nanoTime();
        long lastSeenMoving = began;
        try {
            while (!scheduler.awaitRelease(hold, POLL_NANOS)) {
                long now = System.nanoTime();
                if (!beside && !hold.mayHaveBegun()) {
                    began = now;
                }
                if (!hold.waitsWithoutLimit()) {
                    lastSeenMoving = now;
                }
                if (now - began > (beside ? PATIENCE_BESIDE_OTHER_WORK_NANOS : PATIENCE_NANOS)
                        || now - lastSeenMoving > PATIENCE_WITH_UNTIMED_WAIT_NANOS) {
                    return;
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
