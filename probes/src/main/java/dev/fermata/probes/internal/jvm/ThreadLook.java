package dev.fermata.probes.internal.jvm;

import java.lang.management.ThreadInfo;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One thread at one moment.
 *
 * @param blocker what it is parked on
 * @param info null for a virtual thread
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared or written.
record ThreadLook(
        Thread thread,
        Thread.State state,
        @Nullable Object blocker,
        StackTraceElement[] frames,
        @Nullable ThreadInfo info) {
    long id() {
        return AllThreads.idOf(thread);
    }

    /** As against running, or being ready to. */
    boolean waits() {
        return state != Thread.State.RUNNABLE;
    }

    boolean isIn(String className, String method) {
        return Stream.of(frames)
                .anyMatch(frame -> frame.getMethodName().equals(method)
                        && frame.getClassName().equals(className));
    }
}
