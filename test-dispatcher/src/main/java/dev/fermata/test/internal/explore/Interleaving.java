package dev.fermata.test.internal.explore;

import dev.fermata.internal.util.Durations;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** A line for each step, for a run that switches only where an actor waits. */
final class Interleaving implements Trace {
    private static final int MAX_LINES = 60;

    private final ActorNames names;
    private final List<String> lines = new ArrayList<>();
    private int steps;
    private int lastSwitch;

    Interleaving(ActorNames names) {
        this.names = names;
    }

    @Override
    public void add(Candidate step, @Nullable Candidate overtaken, @Nullable SwitchPoint point, long nowNanos) {
        steps++;
        if (overtaken == null && steps - lastSwitch > MAX_LINES) {
            return;
        }
        String passed = overtaken == null ? "" : "   <- switch: ahead of " + names.of(overtaken);
        lines.add(String.format(
                Locale.ROOT,
                "%4d. [%s] %s %s%s",
                steps,
                Durations.format(nowNanos),
                names.of(step),
                step.action(),
                passed));
        lastSwitch = overtaken == null ? lastSwitch : steps;
    }

    @Override
    public String toString() {
        int omitted = steps - lines.size();
        return "Interleaving:\n" + String.join("\n", lines)
                + (omitted > 0 ? "\n      (" + omitted + " steps in the default order are left out)" : "");
    }
}
