package dev.fermata.agent;

import dev.fermata.agent.hooks.blocking.BlockingCallRelay;
import dev.fermata.agent.hooks.bridge.BridgeInstaller;
import dev.fermata.agent.hooks.bytecode.RetransformPass;
import dev.fermata.agent.kotlin.KotlinAdapter;
import dev.fermata.agent.kotlin.KotlinPort;
import dev.fermata.agent.kotlin.weaving.KotlinHook;
import dev.fermata.agent.kotlin.weaving.KotlinWeaver;
import java.lang.instrument.Instrumentation;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Weaves Kotlin's libraries, and makes the adapter only when they are used, so that a JVM without Kotlin pays next to nothing. */
final class KotlinSupport {
    private final KotlinWeaver weaver = new KotlinWeaver();
    private final Instrumentation instrumentation;
    private final BlockingCallRelay relay;
    private final Consumer<String> onTrouble;
    private final Consumer<KotlinPort> onFirstUse;
    private volatile @Nullable KotlinAdapter adapter;

    /** Only while the agent starts. */
    private List<Class<?>> olderClasses = List.of();

    /** Guarded by this. */
    private Set<String> blockingDispatchers = Set.of();

    KotlinSupport(
            Instrumentation instrumentation,
            BlockingCallRelay relay,
            Consumer<String> onTrouble,
            Consumer<KotlinPort> onFirstUse) {
        this.instrumentation = instrumentation;
        this.relay = relay;
        this.onTrouble = onTrouble;
        this.onFirstUse = onFirstUse;
    }

    void begin(RetransformPass pass) {
        olderClasses = weaver.install(instrumentation, pass);
    }

    /** Returns whether there may be coroutines that are older than the agent. */
    boolean finish(BridgeInstaller bridge, RetransformPass pass) {
        KotlinHook[] hooks = KotlinHook.values();
        Relay[] relays = new Relay[hooks.length];
        for (KotlinHook hook : hooks) {
            relays[hook.number()] = new Relay(hook);
        }
        weaver.finish(pass);
        // Only now: a job that was met while its library was half woven would have that copy refused for good.
        BiFunction<@Nullable Object[], Integer, @Nullable Object> instead =
                (values, number) -> adapter().instead(hooks[number], values);
        bridge.listenToKotlin(relays, relays, instead, () -> adapter().openTest());
        boolean late = false;
        for (Class<?> older : olderClasses) {
            // Kotlin's standard library alone has no jobs, and needs no adapter.
            late |= older.getName().startsWith("kotlinx.") && adapter().meetOlderClass(older);
        }
        olderClasses = List.of();
        return late;
    }

    /** Whether the blocking call that has just begun on this thread is judged as a coroutine's. */
    boolean hasVerdictOnCall() {
        KotlinAdapter made = adapter;
        return made != null && made.hasVerdictOnCall();
    }

    synchronized void markForBlocking(Set<String> dispatcherNames) {
        blockingDispatchers = dispatcherNames;
        if (adapter != null) {
            adapter.markForBlocking(dispatcherNames);
        }
    }

    private KotlinAdapter adapter() {
        KotlinAdapter made = adapter;
        if (made != null) {
            return made;
        }
        // Outside the lock, since this loads classes. Making one has no effect, so a thread that loses the race drops
        // its own.
        made = new KotlinAdapter(instrumentation, weaver, relay, onTrouble, onFirstUse);
        synchronized (this) {
            if (adapter == null) {
                made.markForBlocking(blockingDispatchers);
                adapter = made;
            }
            return adapter;
        }
    }

    /** One class for all hooks, so that the bridge's calls have one target and are inlined. */
    private final class Relay implements BiConsumer<@Nullable Object, @Nullable Object>, Runnable {
        private final KotlinHook hook;

        Relay(KotlinHook hook) {
            this.hook = hook;
        }

        @Override
        public void accept(@Nullable Object first, @Nullable Object second) {
            adapter().enter(hook, first, second);
        }

        @Override
        public void run() {
            adapter().exit(hook);
        }
    }
}
