package dev.fermata.probes.internal.timeline.recording;

import static java.util.Objects.requireNonNullElse;

import dev.fermata.probes.internal.diagnosis.CallNames;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.WaitEntry;
import dev.fermata.probes.internal.model.WaitFrames;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a timeline keeps of a stack.
 *
 * @param call what the user's line has called, as a blocking call is named
 * @param idle whether it is a pool's worker that waits for work
 */
record RecordedLine(@Nullable String line, String call, boolean idle) {
    /** The call of a thread that is loading a class, which a timeline counts as running. */
    static final String LOADING = "ClassLoader.loadClass";

    private static final List<String> TEST_RUNNERS =
            List.of("org.junit.", "org.apache.maven.surefire.", "org.gradle.", "org.testng.");

    /** Takes a trace's elements, or the list of a logical stack. */
    @SuppressWarnings("unchecked") // The sink's signatures say so.
    static RecordedLine ofFrames(Object frames, @Nullable String sort) {
        return of(frames instanceof StackTraceElement[] trace ? Frames.format(trace) : (List<String>) frames, sort);
    }

    static RecordedLine of(List<String> stack, @Nullable String sort) {
        String line = Frames.userLine(stack);
        int hook = 0;
        while (hook < stack.size() && Frames.isOwn(stack.get(hook))) {
            hook++;
        }
        WaitEntry wait = WaitFrames.waitIn(stack.subList(hook, stack.size()), false);
        return new RecordedLine(
                line == null || Frames.startsWithAny(line, TEST_RUNNERS) ? null : line,
                loadsClass(stack) ? LOADING : CallNames.of(stack, requireNonNullElse(sort, "")),
                wait != null && wait.kind().equals(WaitEntry.IDLE));
    }

    /** The user's line has then made no call that could be named. */
    private static boolean loadsClass(List<String> stack) {
        for (String frame : stack.subList(0, Math.max(0, Frames.userIndex(stack)))) {
            if (frame.startsWith("java.lang.ClassLoader.loadClass(")) {
                return true;
            }
        }
        return false;
    }
}
