package dev.fermata.probes.internal.findings.rules;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** How long each coroutine has been seen in some condition, in every sample on end. */
final class Streaks {
    private static final class Streak {
        final long startNanos;

        @Nullable
        List<String> evidence;

        Streak(long startNanos) {
            this.startNanos = startNanos;
        }
    }

    private Map<Object, Streak> earlier = new HashMap<>();
    private Map<Object, Streak> current = new HashMap<>();

    /** Notes that the condition holds in this sample, and returns for how many nanoseconds it has. */
    long extend(Object key, long nowNanos) {
        Streak streak = requireNonNullElse(earlier.get(key), new Streak(nowNanos));
        current.put(key, streak);
        return nowNanos - streak.startNanos;
    }

    /** Carries a streak through this sample, if it has begun. */
    void keep(Object key) {
        Streak streak = earlier.get(key);
        if (streak != null) {
            current.put(key, streak);
        }
    }

    /** The stack of a streak that this sample has extended. It is taken once, and then stays. */
    List<String> evidence(Object key, Supplier<List<String>> stack) {
        Streak streak = requireNonNull(current.get(key));
        if (streak.evidence == null) {
            streak.evidence = stack.get();
        }
        return streak.evidence;
    }

    /** Ends the streaks that this sample did not extend. */
    void endSample() {
        earlier = current;
        current = new HashMap<>();
    }
}
