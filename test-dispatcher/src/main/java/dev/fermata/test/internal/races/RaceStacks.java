package dev.fermata.test.internal.races;

import dev.fermata.probes.FindingKind;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.PlainText;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Has both stacks of a race whole: its own is that of the second access, and its cause's that of the first. */
public final class RaceStacks extends Exception {
    private static final long serialVersionUID = 1;

    /** The finding as a report shows it, with a line for each access. */
    public final String report;

    public RaceStacks(DataRace race) {
        this(race.second(), new RaceStacks(race.first(), null, ""), reportOf(race));
    }

    private RaceStacks(Access access, @Nullable Throwable cause, String report) {
        super((access.writes() ? "A write" : "A read") + " by " + access.actor().get(), cause);
        this.report = report;
        Throwable stack = access.stack();
        setStackTrace(
                stack == null
                        ? new StackTraceElement[] {access.caller().frame}
                        : Stream.of(stack.getStackTrace())
                                .dropWhile(frame -> Frames.isOwn(Frames.format(frame))
                                        || frame.getClassName().startsWith("java.lang.Fermata"))
                                .toArray(StackTraceElement[]::new));
    }

    private static String reportOf(DataRace race) {
        return Stream.of(
                        Stream.of(FindingKind.DATA_RACE + "  " + race.message()),
                        race.lines().stream(),
                        Stream.of(race.remedy()))
                .flatMap(lines -> lines.map(PlainText::of))
                .collect(Collectors.joining("\n  "));
    }
}
