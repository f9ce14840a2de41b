package dev.fermata.test.internal.threads;

import org.jspecify.annotations.Nullable;

/** One thread of a run. Its clock's lock guards the fields that say nothing else. */
final class RunMember {
    /** How it waits. */
    enum Waits {
        PARKED,
        ASLEEP,
        ON_MONITOR,
        FOR_IDLE
    }

    final Thread thread;

    /** Null while it is an idle worker that a run has left behind. Whoever next wakes it takes it over. */
    volatile @Nullable ThreadRun run;

    /** Null while it runs. A waker clears it before the thread has noticed, so the clock cannot move in between. */
    volatile @Nullable Waits waits;

    @Nullable
    Object subject;

    long dueNanos = ThreadClock.UNTIMED;

    /** When it began to wait, in the clock's count of changes. Of equal timers and of a monitor's waiters, the earliest wakes first. */
    long order;

    boolean permit;

    /** Counts the notifications that woke it for real but were meant for another waiter. */
    volatile int strayNotifications;

    volatile int interruptsUnderWay;
    boolean interruptedByProgram;

    /** Not null while the clock's own interrupt, by which a timed {@code Object.wait} ends, is on its way. */
    volatile @Nullable Thread alarmRinger;

    boolean alarmRang;
    boolean notified;

    /** Whether its wait must end by throwing. */
    volatile boolean abandoned;

    /** Confined to the thread: above zero inside real I/O or the hooks' own code, where time is real. */
    int realDepth;

    /** Confined to the thread: how often it has parked since its run began to end. */
    int parksWhileEnding;

    RunMember(Thread thread, ThreadRun run) {
        this.thread = thread;
        this.run = run;
    }

    /** Makes the thread notice that it no longer waits. Called with no lock held. */
    void rouse() {
        if (alarmRinger == Thread.currentThread()) {
            TimeEventHandler.interruptPlainly(thread);
            alarmRinger = null;
        } else {
            TimeEventHandler.unparkForReal(thread);
        }
    }
}
