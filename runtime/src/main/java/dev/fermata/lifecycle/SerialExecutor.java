package dev.fermata.lifecycle;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;

/** Runs actions one at a time, in order. A caller that finds another at work leaves its action to that one. */
final class SerialExecutor {
    private final Queue<Runnable> waiting = new ConcurrentLinkedQueue<>();

    /** Actions queued and not yet finished. Whoever raises it from zero runs them all. */
    private final AtomicInteger unfinished = new AtomicInteger();

    /** The action must not throw. */
    void run(Runnable action) {
        waiting.add(action);
        if (unfinished.getAndIncrement() == 0) {
            do {
                waiting.remove().run();
            } while (unfinished.decrementAndGet() > 0);
        }
    }
}
