package dev.fermata.probes.internal.format.threads;

import java.util.List;
import java.util.regex.Pattern;

/** Tells the frames of one stack from those of an exception that a log has printed inside or after it. */
final class StackFilter {
    private static final Pattern EXCEPTION = Pattern.compile(
            "\\w(?:Exception|Error|Throwable)(?:[:$]|$)|^(?:Exception in thread|Caused by:|Suppressed:) ");
    private static final Pattern OMITTED = Pattern.compile("\\.\\.\\.|\u2026");

    private enum Place {
        IN_STACK,
        IN_TRACE,
        PAST_END
    }

    private final List<String> stack;
    private Place place = Place.IN_STACK;
    private boolean afterBlank;
    private boolean interrupted;
    private boolean cut;

    StackFilter(List<String> stack) {
        this.stack = stack;
    }

    void frame(String frame) {
        afterBlank = false;
        if (place == Place.IN_TRACE && isBottom(frame)) {
            place = Place.IN_STACK;
        } else if (place == Place.IN_STACK && !FrameText.isHidden(frame)) {
            stack.add(frame);
        }
    }

    void blank() {
        afterBlank = true;
    }

    /** A line of the dump's own that is no frame. Traces have none. */
    void ownLine() {
        afterBlank = false;
        place = place == Place.IN_TRACE ? Place.IN_STACK : place;
    }

    void otherText(String text) {
        if (place == Place.PAST_END) {
            return;
        }
        if (OMITTED.matcher(text).lookingAt()) {
            cut |= place == Place.IN_STACK && !isWhole();
            place = Place.IN_STACK;
        } else if (afterBlank || isWhole()) {
            place = Place.PAST_END;
        } else if (EXCEPTION.matcher(text).find()) {
            place = Place.IN_TRACE;
            interrupted = true;
        }
    }

    boolean hasEnded() {
        return place == Place.PAST_END;
    }

    boolean isCut() {
        return cut;
    }

    /** Whether a trace without a clear end may have taken some of the stack's frames with it. */
    boolean isInDoubt() {
        return interrupted && !isWhole();
    }

    private boolean isWhole() {
        return !stack.isEmpty() && isBottom(stack.get(stack.size() - 1));
    }

    private static boolean isBottom(String frame) {
        return frame.contains("Thread.run(") || frame.contains(".main(") || frame.contains("Scheduler$Worker.run(");
    }
}
