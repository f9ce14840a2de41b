package dev.fermata.probes.internal.findings;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** How long each coroutine has been seen in some condition, in every sample on end. */
final class Spells {
    private static final class Spell {
        final long startNanos;

        @Nullable
        List<String> evidence;

        Spell(long startNanos) {
            this.startNanos = startNanos;
        }
    }

    private Map<Object, Spell> earlier = new HashMap<>();
    private Map<Object, Spell> current = new HashMap<>();

    /** Notes that the condition holds in this sample, and returns for how many nanoseconds it has. */
    long extend(Object key, long nowNanos) {
        Spell spell = requireNonNullElse(earlier.get(key), new Spell(nowNanos));
        current.put(key, spell);
        return nowNanos - spell.startNanos;
    }

    /** The stack of a spell that this sample has extended. It is taken once, and then stays. */
    List<String> evidence(Object key, Supplier<List<String>> stack) {
        Spell spell = requireNonNull(current.get(key));
        if (spell.evidence == null) {
            spell.evidence = stack.get();
        }
        return spell.evidence;
    }

    /** Ends the spells that this sample did not extend. */
    void endSample() {
        earlier = current;
        current = new HashMap<>();
    }
}
