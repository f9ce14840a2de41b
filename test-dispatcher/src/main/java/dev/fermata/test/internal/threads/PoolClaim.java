package dev.fermata.test.internal.threads;

import static java.util.Objects.requireNonNull;

import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** Which run a thread pool works for, and the pool's own time. One run at a time has it, and its tasks keep their delays as it changes hands. */
final class PoolClaim {
    /** Replaced whole, so that a hook reads it with no lock. */
    private static final AtomicReference<PoolClaim[]> ALL = new AtomicReference<>(new PoolClaim[0]);

    private final WeakReference<ThreadPoolExecutor> pool;
    private final ContinuousClock continuousClock = new ContinuousClock();
    private final AtomicReference<@Nullable RunThreads> owner = new AtomicReference<>();

    private PoolClaim(ThreadPoolExecutor pool) {
        this.pool = new WeakReference<>(pool);
    }

    static @Nullable PoolClaim find(Object pool) {
        return find(pool, requireNonNull(ALL.get()));
    }

    private static @Nullable PoolClaim find(Object pool, PoolClaim[] claims) {
        for (int i = claims.length - 1; i >= 0; i--) {
            if (claims[i].pool.get() == pool) {
                return claims[i];
            }
        }
        return null;
    }

    static PoolClaim of(ThreadPoolExecutor pool) {
        while (true) {
            PoolClaim[] before = requireNonNull(ALL.get());
            PoolClaim known = find(pool, before);
            if (known != null) {
                return known;
            }
            List<PoolClaim> after = new ArrayList<>();
            for (PoolClaim claim : before) {
                ThreadPoolExecutor its = claim.pool.get();
                if (its != null && !its.isTerminated()) {
                    after.add(claim);
                }
            }
            after.add(new PoolClaim(pool));
            ALL.compareAndSet(before, after.toArray(new PoolClaim[0]));
        }
    }

    /** Null for a pool that no run has had. */
    static @Nullable Long timeOf(Object pool) {
        PoolClaim claim = find(pool);
        return claim == null ? null : claim.continuousClock.now();
    }

    @Nullable
    RunThreads owner() {
        return owner.get();
    }

    boolean tryTake(RunThreads run) {
        boolean taken = owner.compareAndSet(null, run);
        if (taken) {
            continuousClock.follow(run.scheduler);
        }
        return taken;
    }

    void backToRealTime() {
        continuousClock.follow(null);
    }

    void giveUp() {
        owner.set(null);
    }
}
