package dev.fermata.agent.hooks;

import java.util.Arrays;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Tells each runtime in the JVM that a call has begun or ended on this thread. The runtime knows whose call it is. */
public final class CallRelay {
    private record Target(Consumer<@Nullable String> began, Runnable ended, boolean isKotlin) {}

    /** Replaced whole, so that a hook reads it with no lock. */
    private volatile Target[] targets = {};

    @SuppressWarnings("unchecked") // The port's signatures say so.
    public void add(Class<?> debugPort) throws ReflectiveOperationException {
        add(new Target(
                (Consumer<@Nullable String>)
                        debugPort.getMethod("onBlockingBegan").invoke(null),
                (Runnable) debugPort.getMethod("onBlockingEnded").invoke(null),
                false));
    }

    public void addKotlin(Consumer<@Nullable String> began, Runnable ended) {
        add(new Target(began, ended, true));
    }

    private synchronized void add(Target target) {
        // Loading a class reads a file, which fires a hook. So all that a hook needs must be loaded before it is live.
        target.began.accept(null);
        target.ended.run();
        Hooks.ALL.forEach(hook -> hook.sortFor(System.out));
        Target[] more = Arrays.copyOf(targets, targets.length + 1);
        more[targets.length] = target;
        targets = more;
    }

    void began(Hook hook, @Nullable Object subject) {
        for (Target target : targets) {
            target.began.accept(hook.sortFor(subject));
        }
    }

    void ended() {
        for (Target target : targets) {
            target.ended.run();
        }
    }

    /** Kotlin's runBlocking has taken the thread. To a coroutine of Fermata's that is one call, whatever runs inside. */
    public void beganInKotlin() {
        for (Target target : targets) {
            if (!target.isKotlin) {
                target.began.accept("kotlinx");
            }
        }
    }

    public void endedInKotlin() {
        for (Target target : targets) {
            if (!target.isKotlin) {
                target.ended.run();
            }
        }
    }
}
