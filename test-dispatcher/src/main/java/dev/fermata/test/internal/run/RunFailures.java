package dev.fermata.test.internal.run;

import static java.util.Objects.requireNonNullElse;

import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.PlainText;
import dev.fermata.test.internal.report.TestFailure;
import java.util.List;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What an exploration needs to know of the failure of one run. */
final class RunFailures {
    private RunFailures() {}

    /** An assertion's message says enough, but any other failure needs its line. */
    static String textOf(Throwable failure, boolean withLine) {
        Throwable root = unwrap(failure);
        Stream<String> line = Frames.format(root.getStackTrace()).stream()
                .filter(frame -> withLine && !(root instanceof AssertionError) && !Frames.isJdk(frame))
                .limit(1)
                .map(frame -> "  at " + PlainText.of(frame));
        Stream<String> races = Stream.of(failure.getSuppressed())
                .filter(other -> signature(other).equals(TestFailure.ONLY_RACES))
                .map(Throwable::getMessage);
        String text = failure instanceof TestFailure ? String.valueOf(failure.getMessage()) : failure.toString();
        return Stream.of(Stream.of(text.strip()), line, races)
                .flatMap(lines -> lines)
                .collect(Collectors.joining("\n"));
    }

    /** The line that says where the run's timeline is, unless the failure's text has that. Else empty. */
    static String timelineOf(Throwable failure, String text) {
        return Stream.of(failure.getSuppressed())
                .flatMap(other -> String.valueOf(other.getMessage()).lines())
                .filter(line -> line.startsWith(RunRecording.PATH_BEGINS) && !text.contains(line))
                .findFirst()
                .map(line -> "\n" + line)
                .orElse("");
    }

    /** It is the same failure, whichever thread has had it. */
    private static Throwable unwrap(Throwable failure) {
        return failure instanceof ExecutionException || failure instanceof CompletionException
                ? requireNonNullElse(failure.getCause(), failure)
                : failure;
    }

    /** The same for two failures of the same sort. */
    static String signature(Throwable failure) {
        Throwable root = unwrap(failure);
        List<String> stack = Frames.format(root.getStackTrace());
        String place = root instanceof AssertionError
                ? Frames.userLine(stack)
                : stack.stream()
                        .filter(frame -> !Frames.isJdk(frame) && !Frames.isOwn(frame))
                        .findFirst()
                        .orElse(null);
        return root instanceof TestFailure ours
                ? ours.signature
                : root.getClass().getName() + " " + place;
    }

    /** A failed assumption, known by name so that this module needs no test framework. */
    static boolean isAbort(Throwable failure) {
        for (Class<?> type = failure.getClass(); type != null; type = type.getSuperclass()) {
            if (type.getName().equals("org.opentest4j.TestAbortedException")
                    || type.getName().endsWith(".AssumptionViolatedException")) {
                return true;
            }
        }
        return false;
    }
}
