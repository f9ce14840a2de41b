package dev.fermata.test.internal.run;

import dev.fermata.probes.internal.jvm.LockOwners;
import dev.fermata.probes.internal.model.ThreadEntries;
import dev.fermata.probes.internal.model.WaitEntry;
import dev.fermata.test.internal.threads.ThreadFacts;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.locks.AbstractOwnableSynchronizer;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** In a test without threads no hook tells of a wait for a lock. So this asks the JVM which of its coroutines are in one. */
final class BlockedCoroutines {
    private BlockedCoroutines() {}

    static List<ThreadFacts> among(Set<Thread> threads) {
        List<ThreadFacts> facts = new ArrayList<>();
        for (Thread thread : threads) {
            ThreadFacts.Blocked blocked = blockedOn(thread, threads);
            if (blocked != null) {
                facts.add(new ThreadFacts(thread, thread.getName(), 0, blocked, false, true));
            }
        }
        return facts;
    }

    static boolean mayWantLock(@Nullable Thread thread) {
        return thread != null
                && (thread.getState() == Thread.State.BLOCKED
                        || LockSupport.getBlocker(thread) instanceof AbstractOwnableSynchronizer);
    }

    private static ThreadFacts.@Nullable Blocked blockedOn(Thread thread, Set<Thread> candidates) {
        Thread.State state = thread.getState();
        if (state == Thread.State.WAITING
                && LockSupport.getBlocker(thread) instanceof AbstractOwnableSynchronizer lock) {
            Thread owner = LockOwners.of(lock);
            owner = owner != null ? owner : holderOf(LockOwners.wantedBy(thread, state), candidates);
            return owner == null
                    ? null
                    : new ThreadFacts.Blocked(
                            "LOCK", ThreadEntries.outerName(lock.getClass().getName()), owner, false);
        }
        if (state != Thread.State.BLOCKED) {
            return null;
        }
        LockOwners.Wanted wanted = LockOwners.wantedBy(thread, state);
        Thread owner = holderOf(wanted, candidates);
        return new ThreadFacts.Blocked(
                WaitEntry.MONITOR,
                wanted == null ? "a monitor" : "the monitor of " + ThreadFacts.simpleName(wanted.className()),
                owner != null ? owner : LockOwners.virtualOwnerOfMonitor(thread, candidates),
                false);
    }

    private static @Nullable Thread holderOf(LockOwners.@Nullable Wanted wanted, Set<Thread> candidates) {
        return wanted == null
                ? null
                : candidates.stream().filter(wanted::isHeldBy).findFirst().orElse(null);
    }
}
