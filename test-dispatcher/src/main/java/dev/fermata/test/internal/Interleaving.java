package dev.fermata.test.internal;

import dev.fermata.internal.Durations;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.JobNode;
import dev.fermata.internal.Sleep;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.PlainText;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The steps of one run, for a person to read. It numbers coroutines itself, so that every replay prints the same. */
final class Interleaving {
    private static final int MAX_LINES = 60;

    private final Map<JobNode, String> names = new HashMap<>();
    private final Map<String, Integer> namesakes = new HashMap<>();
    private final List<String> lines = new ArrayList<>();
    private int steps;
    private int lastSwitch;

    /** Called before the step runs, while its coroutine's stack still shows where it stopped. */
    void add(Step step, @Nullable Step overtaken, long nowNanos) {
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
                action(step),
                passed));
        lastSwitch = overtaken == null ? lastSwitch : steps;
    }

    private String nameOf(Step step) {
        return names.computeIfAbsent(step.owner().listedAs(), job -> {
            String label = job.label();
            String name = label.substring(0, label.lastIndexOf('#'));
            int number = namesakes.merge(name, 1, Integer::sum);
            return PlainText.of(number == 1 ? name : name + " (" + number + ")");
        });
    }

    private static String action(Step step) {
        if (step instanceof Step.Timer timer && !(timer.alarm instanceof Sleep)) {
            return "times out";
        }
        Fiber fiber = step.owner().fiber();
        Thread thread = fiber == null ? null : fiber.thread();
        if (thread == null) {
            return "starts";
        }
        List<String> stack = Frames.format(thread.getStackTrace());
        List<String> own = stack.stream()
                .takeWhile(frame -> !Frames.method(frame).endsWith(".CallerFiber.drive"))
                .toList();
        String line = Frames.userLine(own);
        return line == null ? "goes on" : "goes on at " + line;
    }

    @Override
    public String toString() {
        int omitted = steps - lines.size();
        return String.join("\n", lines)
                + (omitted > 0 ? "\n      (" + omitted + " steps in the default order are left out)" : "");
    }
}
