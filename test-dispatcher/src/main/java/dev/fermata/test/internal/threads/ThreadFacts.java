package dev.fermata.test.internal.threads;

import static java.util.Objects.requireNonNull;

import dev.fermata.internal.engine.Handoff;
import dev.fermata.probes.internal.jvm.LockOwners;
import dev.fermata.probes.internal.model.ThreadEntries;
import dev.fermata.probes.internal.model.WaitEntry;
import dev.fermata.test.internal.jdk.ThreadInternals;
import java.util.concurrent.FutureTask;
import java.util.concurrent.locks.AbstractOwnableSynchronizer;
import java.util.concurrent.locks.Condition;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One thread at one moment, for a report.
 *
 * @param blocked null while it runs, or is ready to
 * @param isRuntimes whether it carries coroutines or is one, and so is no thread of the program's
 */
public record ThreadFacts(
        Thread thread, String name, long turn, @Nullable Blocked blocked, boolean isCaller, boolean isRuntimes) {
    /**
     * What a thread waits for.
     *
     * @param kind as a dump names it
     * @param owner the thread that holds it, or that must end or finish first
     */
    public record Blocked(
            String kind, String description, @Nullable Thread owner, boolean timed) {}

    static ThreadFacts of(ThreadActor actor) {
        return new ThreadFacts(
                actor.thread,
                actor.name(),
                actor.turns,
                blockedOn(actor),
                actor.origin == ThreadActor.Origin.CALLER,
                actor.origin == ThreadActor.Origin.RUNTIME);
    }

    private static @Nullable Blocked blockedOn(ThreadActor actor) {
        ThreadWait wait = actor.wait;
        if (wait == null || wait.isBeingGranted()) {
            if (actor.thread.getState() != Thread.State.BLOCKED) {
                return null;
            }
            LockOwners.Wanted wanted = LockOwners.wantedBy(actor.thread, Thread.State.BLOCKED);
            return atMonitor(
                    wanted == null ? null : wanted.className(),
                    wanted == null ? null : actor.run.detached.ownerOf(wanted));
        }
        return blockedIn(wait);
    }

    /** Null if it waits only for its turn. */
    static @Nullable Blocked blockedIn(ThreadWait wait) {
        ThreadActor actor = wait.actor;
        Object subject = wait.subject;
        if (subject != null
                && (wait.kind == ThreadWait.Kind.MONITOR || (wait.insideMonitor && wait.outcome() != null))) {
            return atMonitor(
                    subject instanceof Class<?> type
                            ? type.getName()
                            : subject.getClass().getName(),
                    actor.run.waits.holderOf(subject));
        }
        if (wait.outcome() != null || wait.kind == ThreadWait.Kind.SPIN || wait.kind == ThreadWait.Kind.BUSY) {
            return null;
        }
        boolean timed = wait.nanos != ThreadWait.UNTIMED;
        if (subject instanceof Handoff) {
            return new Blocked("COROUTINE", "a coroutine", null, timed);
        }
        Thread joined = threadJoinedIn(wait);
        if (joined != null) {
            return new Blocked("JOIN", "the end of " + ThreadActor.nameOf(joined), joined, timed);
        }
        return switch (wait.kind) {
            case SLEEP -> new Blocked("SLEEP", "the end of a sleep", null, true);
            case IDLE -> new Blocked("SCHEDULER", "the others to be idle", null, timed);
            case SOCKET ->
                new Blocked("SOCKET", ((SocketTable.Readiness) requireNonNull(subject)).describe(), null, timed);
            case NOTIFICATION ->
                new Blocked(
                        "NOTIFICATION",
                        "a notification on "
                                + simpleName(requireNonNull(subject).getClass().getName()),
                        null,
                        timed);
            default -> parkedOn(subject, timed);
        };
    }

    static @Nullable Thread threadJoinedIn(ThreadWait wait) {
        // A thread's object is also a monitor like any other.
        return wait.subject instanceof Thread thread && thread == wait.actor.joined
                ? thread
                : joinedVirtualThread(wait.actor);
    }

    /** That join waits on a latch, and not on the thread. */
    private static @Nullable Thread joinedVirtualThread(ThreadActor actor) {
        Thread joined = actor.joined;
        return joined != null
                        && joined.isAlive()
                        && Stream.of(actor.thread.getStackTrace())
                                .anyMatch(frame -> frame.getMethodName().equals("joinNanos"))
                ? joined
                : null;
    }

    private static Blocked atMonitor(@Nullable String className, @Nullable ThreadActor owner) {
        return new Blocked(
                WaitEntry.MONITOR,
                className == null ? "a monitor" : "the monitor of " + simpleName(className),
                owner == null ? null : owner.thread,
                false);
    }

    private static Blocked parkedOn(@Nullable Object blocker, boolean timed) {
        if (blocker == null || blocker instanceof Condition) {
            return new Blocked("PARK", blocker == null ? "an unpark" : "a Condition", null, timed);
        }
        if (blocker instanceof FutureTask<?> task) {
            return new Blocked("AWAIT", "a Future", ThreadInternals.runnerOf(task), timed);
        }
        Thread owner = blocker instanceof AbstractOwnableSynchronizer lock ? LockOwners.of(lock) : null;
        return new Blocked(
                owner == null ? "PARK" : "LOCK",
                ThreadEntries.outerName(blocker.getClass().getName()),
                owner,
                timed);
    }

    public static String simpleName(String className) {
        return className.substring(className.lastIndexOf('.') + 1);
    }
}
