package dev.fermata.test.internal.threads;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The monitors that one thread has entered in woven code. No hook tells of leaving one, so the thread asks the JVM which it still holds. */
final class MonitorList {
    private final List<Object> entered = new ArrayList<>();

    void add(Object monitor) {
        dropReleased();
        if (!contains(monitor)) {
            entered.add(monitor);
        }
    }

    private boolean contains(Object monitor) {
        for (Object known : entered) {
            if (known == monitor) {
                return true;
            }
        }
        return false;
    }

    /** Those that it holds, but for the one that it is about to let go of. */
    List<Object> held(@Nullable Object except) {
        dropReleased();
        if (entered.isEmpty()) {
            return List.of();
        }
        List<Object> held = new ArrayList<>(entered.size());
        for (Object monitor : entered) {
            if (monitor != except) {
                held.add(monitor);
            }
        }
        return held;
    }

    private void dropReleased() {
        for (int i = entered.size() - 1; i >= 0; i--) {
            if (!Thread.holdsLock(entered.get(i))) {
                entered.remove(i);
            }
        }
    }
}
