package dev.fermata.internal.engine;

import org.jspecify.annotations.Nullable;

/** Proves that this JDK's virtual threads behave as the mounted engine needs, before any coroutine depends on it. */
final class MountedSelfTest implements Runnable {
    private final Strand strand = new MountedStrand(this);
    private int stepsTaken;

    private MountedSelfTest() {}

    /** Why the mounted engine cannot be used here, or null if it can. */
    static @Nullable String obstacle() {
        if (Runtime.version().feature() < 24) {
            return "it needs JDK 24 or later, where a monitor does not pin a virtual thread.";
        }
        if (!Thread.class.getModule().isOpen("java.lang", MountedSelfTest.class.getModule())) {
            return "java.lang is not open. Add -javaagent:fermata-agent.jar, or --add-opens for java.base/java.lang.";
        }
        try {
            return new MountedSelfTest().passes() ? null : "this JDK's virtual threads did not yield to our scheduler.";
        } catch (RuntimeException | LinkageError e) {
            return "this JDK's virtual threads have changed (" + e + ").";
        }
    }

    /** Both sides hold a monitor across the suspension, and each must keep its own. */
    private boolean passes() {
        boolean suspendedWell;
        synchronized (strand) {
            HeldMonitors.bindToCallingThread();
            strand.resume(null);
            suspendedWell = stepsTaken == 1 && strand.thread().isAlive() && Thread.holdsLock(strand);
            if (strand.thread().isAlive()) {
                strand.resume(null);
            }
        }
        return suspendedWell && stepsTaken == 2 && !strand.thread().isAlive();
    }

    @Override
    public synchronized void run() {
        stepsTaken++;
        if (strand.suspend()) {
            stepsTaken++;
        }
    }
}
