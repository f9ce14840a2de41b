package dev.fermata.agent.hooks.blocking;

import dev.fermata.agent.hooks.jdk.BlockingHook;
import dev.fermata.agent.hooks.jdk.BlockingHookTable;
import dev.fermata.probes.internal.preload.Preloader;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Tells each runtime in the JVM that a call has begun or ended on this thread. The runtime knows whose call it is. */
public final class BlockingCallRelay {
    /** One runtime's ear. Whoever adds it must hold it for as long as that runtime lives. */
    public record Target(Consumer<@Nullable String> began, Runnable ended) {
        @SuppressWarnings("unchecked") // The port's signatures say so.
        public static Target ofFermata(Class<?> debugPort) throws ReflectiveOperationException {
            return new Target(
                    (Consumer<@Nullable String>)
                            debugPort.getMethod("onBlockingBegan").invoke(null),
                    (Runnable) debugPort.getMethod("onBlockingEnded").invoke(null));
        }
    }

    /** Hears the calls of every thread, after the runtimes have. */
    public interface ThreadTarget {
        void began(@Nullable String sort, boolean selects);

        void ended();
    }

    private volatile @Nullable ThreadTarget threads;

    /** Weak, so that a runtime can be unloaded. Replaced whole, so that a hook reads it with no lock. */
    private volatile WeakReference<?>[] targets = {};

    public synchronized void add(Target target) {
        // Loading a class reads a file, which fires a hook. So all that a hook needs must be loaded before it is live.
        target.began.accept(null);
        target.ended.run();
        loadWhatHooksNeed();
        List<WeakReference<?>> live = new ArrayList<>();
        for (WeakReference<?> each : targets) {
            if (!each.refersTo(null)) {
                live.add(each);
            }
        }
        live.add(new WeakReference<>(target));
        targets = live.toArray(new WeakReference<?>[0]);
    }

    /** There is at most one. */
    public void add(ThreadTarget target) {
        target.began(null, false);
        target.ended();
        loadWhatHooksNeed();
        threads = target;
    }

    private static void loadWhatHooksNeed() {
        Preloader.load(BlockingCallRelay.class);
        for (BlockingHook hook : BlockingHookTable.ALL) {
            hook.sortFor(System.out);
        }
    }

    @SuppressWarnings("ReferenceEquality") // The table has one of each.
    void began(BlockingHook hook, @Nullable Object subject) {
        ThreadTarget threadTarget = threads;
        // Until a target is added, the classes that this needs may not be loaded.
        if (targets.length > 0 || threadTarget != null) {
            String sort = hook.sortFor(subject);
            beganForAllBut(null, sort);
            if (threadTarget != null) {
                threadTarget.began(sort, hook == BlockingHookTable.SELECT);
            }
        }
    }

    void ended() {
        ThreadTarget threadTarget = threads;
        try {
            if (threadTarget != null) {
                threadTarget.ended();
            }
        } finally {
            endedForAllBut(null);
        }
    }

    /** For a runtime that takes the thread, as Kotlin's runBlocking does. To the others that is one call, whatever runs inside. */
    @SuppressWarnings("ReferenceEquality") // A target stands for its runtime.
    public void beganForAllBut(@Nullable Target caller, @Nullable String sort) {
        for (WeakReference<?> each : targets) {
            if (each.get() instanceof Target target && target != caller) {
                target.began.accept(sort);
            }
        }
    }

    @SuppressWarnings("ReferenceEquality") // A target stands for its runtime.
    public void endedForAllBut(@Nullable Target caller) {
        for (WeakReference<?> each : targets) {
            if (each.get() instanceof Target target && target != caller) {
                target.ended.run();
            }
        }
    }
}
