package dev.fermata.agent.eventloops;

import dev.fermata.agent.util.WeakIdentityTable;
import dev.fermata.internal.blocking.BlockingCallTracker;
import dev.fermata.probes.internal.diagnosis.LoopKind;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What is known of one platform thread. Most are no event loop, and then this only says so. */
final class LoopThread extends WeakIdentityTable.Note {
    /** Null unless it is known to be one. It never goes back to null. */
    volatile @Nullable LoopKind loop;

    final BlockingCallTracker<LoopThread> call;

    // Confined to the thread itself.
    int looksLeft = 64;
    int depth;

    /** Counts the calls that matter. Only the thread itself writes it. */
    volatile long calls;

    // Confined to the sampler.
    int sweeps;

    /** The number of the last call that has turned out to be the loop's wait for work. */
    volatile long idleCall = -1;

    /** The stack of a wait that had begun before the hooks knew of this thread, for as long as it lasts. */
    volatile @Nullable OlderCall olderCall;

    record OlderCall(List<String> stack, String sort, long seenNanos) {}

    LoopThread(Thread thread, WeakIdentityTable<LoopThread> table, BlockingCallTracker.Policy<LoopThread> policy) {
        super(thread, table);
        call = new BlockingCallTracker<>(this, policy);
    }

    @Nullable
    Thread thread() {
        return (Thread) get();
    }
}
