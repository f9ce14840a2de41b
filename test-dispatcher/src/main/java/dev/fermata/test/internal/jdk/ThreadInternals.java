package dev.fermata.test.internal.jdk;

import static java.util.Objects.requireNonNull;

import dev.fermata.internal.util.Unchecked;
import dev.fermata.probes.internal.jvm.JdkMembers;
import dev.fermata.test.internal.agent.AgentAccess;
import java.lang.invoke.MethodHandle;
import java.util.concurrent.FutureTask;
import java.util.concurrent.locks.AbstractOwnableSynchronizer;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.StampedLock;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What only the JDK can do to a thread. */
public final class ThreadInternals {
    private static final MethodHandle INTERRUPT =
            (MethodHandle) requireNonNull(JdkMembers.invoke(AgentAccess.timeBridgeMethod("plainInterrupt"), null));

    /** The status of a node that has left the queue of a lock. */
    private static final int CANCELLED = 0x80000000;

    private ThreadInternals() {}

    /** An interrupt of the scheduler's own, of which a subclass that overrides {@code interrupt} must not hear. */
    public static void interruptPlainly(Thread thread) {
        if (thread.getClass().getModule() == Object.class.getModule()) {
            thread.interrupt();
        } else {
            Unchecked.call(Unchecked.computation(() -> {
                INTERRUPT.invokeExact(thread);
            }));
        }
    }

    /** A fork-join pool picks queues by these, which the JDK draws from a counter of the whole JVM. Zero means not yet drawn. */
    public static void fixProbes(Thread thread, int ordinal) {
        if (JdkMembers.<Integer>get(thread, "threadLocalRandomProbe") != 0) {
            JdkMembers.set(thread, "threadLocalRandomProbe", (ordinal + 1) * 0x9e3779b9);
        }
        JdkMembers.set(thread, "threadLocalRandomSecondarySeed", (ordinal + 1) * 0x85ebca6b);
    }

    /** The thread that runs the task, if any does. */
    public static @Nullable Thread runnerOf(FutureTask<?> task) {
        return JdkMembers.get(task, "runner");
    }

    /** Takes the calling thread out of the queue of what it parks on. A node that is left there would block all behind it. */
    public static void leaveQueueOf(Object blocker) {
        Object lock = blocker;
        if (blocker instanceof Condition && JdkMembers.hasField(blocker, "firstWaiter")) {
            forOwnNodes(
                    JdkMembers.get(blocker, "firstWaiter"), "nextWaiter", node -> JdkMembers.set(node, "status", 0));
            lock = JdkMembers.get(blocker, "this$0");
        }
        if (lock instanceof AbstractOwnableSynchronizer || lock instanceof StampedLock) {
            forOwnNodes(JdkMembers.get(lock, "tail"), "prev", node -> {
                JdkMembers.set(node, "waiter", null);
                JdkMembers.set(node, "status", CANCELLED);
            });
            JdkMembers.call(lock, "cleanQueue");
        }
    }

    private static void forOwnNodes(@Nullable Object first, String link, Consumer<Object> action) {
        for (Object node = first; node != null; node = JdkMembers.<@Nullable Object>get(node, link)) {
            if (JdkMembers.get(node, "waiter") == Thread.currentThread()) {
                action.accept(node);
            }
        }
    }
}
