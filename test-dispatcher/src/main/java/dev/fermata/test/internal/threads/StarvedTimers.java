package dev.fermata.test.internal.threads;

import dev.fermata.internal.engine.Handoff;
import java.util.concurrent.TimeUnit;

/**
 * Keeps the clock up with real time beside threads that never all wait, as those of a stress test do until a sleeper stops them.
 * It takes both many turns and much real time, so that neither a busy machine nor a slow start changes an order. Confined to the driver.
 */
final class StarvedTimers {
    private static final int QUICK_TURNS = 20_000;
    private static final int SLOW_TURNS = 1000;
    private static final long SLOW_TURNS_NANOS = TimeUnit.SECONDS.toNanos(10);

    /** A longer gap is a pause of the whole JVM, in which no thread could have beaten its timeout. */
    private static final long LONGEST_STEP_NANOS = TimeUnit.MILLISECONDS.toNanos(50);

    private final RunThreads run;

    // Since the clock was last free to move.
    private long turns;
    private long startRealNanos;
    private long callersTurnRealNanos;
    private boolean pacing;
    private boolean hasLooked;
    private long lastLookRealNanos;
    private long lastLookNanos;

    StarvedTimers(RunThreads run) {
        this.run = run;
    }

    void onClockFree() {
        turns = 0;
    }

    void onTurn(ThreadWait wait) {
        // There are only so many threads to start and timers to ring, and coroutines keep their own rule.
        boolean mayGoOnForEver = wait.kind != ThreadWait.Kind.FIRST_TURN
                && wait.kind != ThreadWait.Kind.TASK
                && wait.outcome() != ThreadWait.Outcome.TIMED_OUT
                && wait.actor.origin != ThreadActor.Origin.RUNTIME
                && !(wait.subject instanceof Handoff);
        if (mayGoOnForEver && turns++ == 0) {
            startRealNanos = System.nanoTime();
            callersTurnRealNanos = startRealNanos;
            hasLooked = false;
            pacing = false;
        }
        if (mayGoOnForEver && wait.actor.origin == ThreadActor.Origin.CALLER) {
            callersTurnRealNanos = System.nanoTime();
        }
    }

    /** Call it between turns. The clock makes up for no time that it has lost, so no timeout ends sooner than in real time. */
    void keepUp() {
        if (turns == 0 || (turns < SLOW_TURNS && !run.notes.hasLostControl()) || run.scheduler.explores()) {
            return;
        }
        long now = System.nanoTime();
        long fromNanos = run.scheduler.nowNanos();
        // Beside a detached thread, the clock may have moved by itself.
        long owed = hasLooked ? Math.min(now - lastLookRealNanos, LONGEST_STEP_NANOS) - (fromNanos - lastLookNanos) : 0;
        if (owed > 0
                && (pacing || hasLostPatience(now))
                && !run.isDissolved()
                && !run.clockStandsStill()
                && !run.waits.isBusy()
                && run.scheduler.moveClockBesideWork(owed)) {
            pacing = true;
            run.notes.loseControl(fromNanos, "threads kept one another running, so the clock followed real time.");
        }
        hasLooked = true;
        lastLookRealNanos = now;
        lastLookNanos = run.scheduler.nowNanos();
    }

    private boolean hasLostPatience(long now) {
        long usual =
                turns >= QUICK_TURNS || run.notes.hasLostControl() ? DetachedThreads.PATIENCE_NANOS : SLOW_TURNS_NANOS;
        // The test may be doing or awaiting work that does end, and that is slower in turns than in parallel.
        return (now - callersTurnRealNanos > usual && !run.callerAwaitsWithTimeout())
                || now - startRealNanos > Math.max(usual, run.timeLimitNanos() / 2);
    }
}
