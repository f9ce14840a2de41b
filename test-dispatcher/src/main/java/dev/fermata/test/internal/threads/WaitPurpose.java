package dev.fermata.test.internal.threads;

import dev.fermata.probes.internal.model.Frames;
import java.util.List;

/** Why a thread waits, as far as its stack tells. */
enum WaitPurpose {
    /** For time to pass. */
    SLEEP,
    /** It serves a scheduled pool or a timer, and waits until a task is due. */
    SCHEDULE,
    /** It is a pool's worker, and has no task. */
    WORK,
    /** For anything else. To stop waiting for that is a timeout. */
    RESULT;

    private static final List<String> SCHEDULES_IN = List.of(
            "java.util.concurrent.ScheduledThreadPoolExecutor$DelayedWorkQueue.",
            "java.util.concurrent.DelayScheduler.loop",
            "java.util.TimerThread.mainLoop");
    private static final List<String> IDLE_IN =
            List.of("java.util.concurrent.ThreadPoolExecutor.getTask", "java.util.concurrent.ForkJoinPool.awaitWork");

    static WaitPurpose of(ThreadWait wait) {
        if (wait.kind == ThreadWait.Kind.SLEEP || wait.kind == ThreadWait.Kind.SPIN) {
            return SLEEP;
        }
        if (wait.kind == ThreadWait.Kind.TASK) {
            return WORK;
        }
        // A task's own waits are under the pool's frames too, so only those above the task count.
        for (String frame : Frames.format(wait.actor.thread.getStackTrace())) {
            if (Frames.startsWithAny(frame, SCHEDULES_IN)) {
                return SCHEDULE;
            }
            if (Frames.startsWithAny(frame, IDLE_IN)) {
                return WORK;
            }
            if (!Frames.isJdk(frame) && !Frames.isOwn(frame)) {
                break;
            }
        }
        return wait.kind == ThreadWait.Kind.PARK && wait.subject == null ? SLEEP : RESULT;
    }
}
