package benchmarks.floors;

import dev.fermata.internal.util.Unchecked;
import java.lang.reflect.Constructor;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.Executor;

/** Virtual threads that take turns on the calling thread, with no jobs, clock, cancellation or checks. It needs {@code java.lang} open. */
final class BareLoop implements Executor {
    private static final Constructor<?> VIRTUAL_THREAD = Unchecked.call(() -> {
        Constructor<?> constructor = Class.forName("java.lang.VirtualThread")
                .getDeclaredConstructor(Executor.class, String.class, int.class, Runnable.class);
        constructor.setAccessible(true);
        return constructor;
    });

    private final Queue<Runnable> ready = new ArrayDeque<>();

    /** Runs so many threads, each of which gives way so often. Returns how many turns they have had after their first. */
    @SuppressWarnings("ThreadPriorityCheck") // It is how a virtual thread gives way.
    static int run(int threads, int yields) {
        BareLoop loop = new BareLoop();
        int[] resumed = {0};
        Runnable body = () -> {
            for (int i = 0; i < yields; i++) {
                Thread.yield();
                resumed[0]++;
            }
        };
        for (int i = 0; i < threads; i++) {
            loop.start(body);
        }
        for (Runnable turn = loop.ready.poll(); turn != null; turn = loop.ready.poll()) {
            turn.run();
        }
        return resumed[0];
    }

    Thread start(Runnable body) {
        Thread thread = (Thread) Unchecked.call(() -> VIRTUAL_THREAD.newInstance(this, "", 0, body));
        thread.start();
        return thread;
    }

    void runUntilEndOf(Thread thread) {
        while (thread.isAlive()) {
            ready.remove().run();
        }
    }

    @Override
    public void execute(Runnable turn) {
        ready.add(turn);
    }
}
