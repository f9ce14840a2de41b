package dev.fermata.test.internal.explore;

import dev.fermata.internal.util.Durations;
import dev.fermata.probes.internal.model.PlainText;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The steps of one run, for a person to read. It numbers actors itself, so that every replay prints the same. */
public final class Interleaving {
    private static final int MAX_LINES = 60;

    private final Map<Object, String> names = new HashMap<>();
    private final Map<String, Integer> namesakes = new HashMap<>();
    private final List<String> lines = new ArrayList<>();
    private int steps;
    private int lastSwitch;

    /** Called before the step runs. */
    void add(Candidate step, @Nullable Candidate overtaken, long nowNanos) {
        steps++;
        if (overtaken == null && steps - lastSwitch > MAX_LINES) {
            return;
        }
        String passed = overtaken == null ? "" : "   <- switch: ahead of " + nameOf(overtaken);
        lines.add(String.format(
                Locale.ROOT,
                "%4d. [%s] %s %s%s",
                steps,
                Durations.format(nowNanos),
                nameOf(step),
                step.action(),
                passed));
        lastSwitch = overtaken == null ? lastSwitch : steps;
    }

    private String nameOf(Candidate step) {
        return names.computeIfAbsent(step.actor(), actor -> {
            String name = step.actorName();
            int number = namesakes.merge(name, 1, Integer::sum);
            return PlainText.of(number == 1 ? name : name + " (" + number + ")");
        });
    }

    @Override
    public String toString() {
        int omitted = steps - lines.size();
        return String.join("\n", lines)
                + (omitted > 0 ? "\n      (" + omitted + " steps in the default order are left out)" : "");
    }
}
