package dev.fermata.probes.internal.format;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/**
 * The frames of one coroutine in kotlinx's text, told from those of other output, which look the same. Frames after other
 * text are held back until their end shows whose they are. A trace ends with a thread's first frame, with
 * {@code ... 3 more} or with a blank line. A coroutine's stack ends with {@code invokeSuspend}, and the stack of its
 * creation with a thread's first frame.
 */
final class KotlinxStack {
    /** Stands for the frame after which the stack of the creation begins. */
    static final String CREATION = "_COROUTINE._CREATION";

    /** After so many other lines, frames are taken for a trace's even without an exception. */
    private static final int MAX_GAP = 200;

    /** No trace is longer, so more need not be held. */
    private static final int MAX_HELD = 100_000;

    private static final Pattern EXCEPTION = Pattern.compile("Exception in thread |\\w*+(?<=Exception|Error)(?::|$)"
            + "|(?:[a-z_$][\\w$]*+\\.){1,30}+[A-Z][\\w$.]*+(?::|$|(?<=Exception|Error) at )");
    private static final Pattern MENTION = Pattern.compile("\\w(?:Exception|Error|Throwable)(?:[:$]|$)");
    private static final Pattern CAUSE = Pattern.compile("(?:Caused by|Suppressed): ");
    private static final Pattern OMITTED = Pattern.compile("\\.\\.\\. ?\\d++ (?:more|common frames omitted)");
    private static final Pattern THREAD_START = Pattern.compile("(?:Thread|CoroutineScheduler\\$Worker)\\.run\\(");
    private static final Pattern REFLECTION = Pattern.compile("\\.reflect\\.|\\.invoke\\.");

    /** What the held frames follow. */
    private enum Cause {
        NOTHING,
        TEXT,
        MENTION_OF_EXCEPTION,
        EXCEPTION
    }

    private final List<String> frames = new ArrayList<>();
    private final List<String> launchedAt = new ArrayList<>();
    private final List<String> held = new ArrayList<>();
    private final boolean unstarted;
    private final AmbiguityNotes doubts;
    private boolean inCreation;
    private Cause cause = Cause.NOTHING;
    private long causeLine;
    private int gap;
    private boolean afterBlank;
    private boolean doubleSpaced;

    /** Whether a blank line came before the other text, as one does after a coroutine. */
    private boolean setApart;

    private long lineOfOtherWriter;

    /** Frames with no exception above them, which were left out. After the dump's end, that is beyond doubt. */
    private long lineOfDroppedFrames;

    KotlinxStack(boolean unstarted, AmbiguityNotes doubts) {
        this.unstarted = unstarted;
        this.doubts = doubts;
    }

    static boolean isCreationMark(String text) {
        return text.contains(CREATION) || text.contains("Coroutine creation stacktrace");
    }

    List<String> frames() {
        return List.copyOf(frames);
    }

    List<String> launchedAt() {
        return List.copyOf(launchedAt);
    }

    /** Whether the frames so far end as a stack does. More may follow all the same. */
    private boolean isWhole() {
        if (inCreation) {
            return !launchedAt.isEmpty() && isThreadStart(last(launchedAt));
        }
        return frames.isEmpty() ? unstarted : isCoroutineStart(last(frames));
    }

    boolean expectsFrame() {
        return cause == Cause.NOTHING || (cause == Cause.TEXT && !isWhole());
    }

    boolean isAfterBlank() {
        return afterBlank;
    }

    void blank() {
        afterBlank = true;
    }

    void frame(String frame) {
        if (held.isEmpty()) {
            doubleSpaced = afterBlank;
        } else if (endsTrace(frame) || held.size() == MAX_HELD) {
            dropTrace();
        }
        afterBlank = false;
        if (cause == Cause.NOTHING) {
            keep(frame);
        } else {
            held.add(frame);
        }
    }

    void otherText(String text, long line) {
        if (gap == 0 && held.isEmpty()) {
            setApart = afterBlank;
        }
        afterBlank = false;
        if (OMITTED.matcher(text).lookingAt()) {
            dropTrace();
            return;
        }
        Cause next;
        if (CAUSE.matcher(text).lookingAt()) {
            dropTrace();
            next = Cause.EXCEPTION;
        } else if (EXCEPTION.matcher(text).lookingAt()) {
            next = Cause.EXCEPTION;
        } else {
            next = ++gap > MAX_GAP || MENTION.matcher(text).find() ? Cause.MENTION_OF_EXCEPTION : Cause.TEXT;
        }
        // A third thread's line does not end a trace.
        if (!held.isEmpty() && (cause == Cause.TEXT || next != Cause.TEXT)) {
            if (cause != Cause.TEXT && isThreadStart(last(held))) {
                dropTrace();
            } else {
                settle();
            }
        }
        if (held.isEmpty() && next.compareTo(cause) >= 0) {
            cause = next;
            causeLine = line;
        }
    }

    /** A line with another prefix matters only if it has the frame that the stack is left without. */
    void otherWriter(String text, long line) {
        if (lineOfOtherWriter == 0 && isCoroutineStart(text)) {
            lineOfOtherWriter = line;
        }
    }

    void finish(boolean dumpGoesOn) {
        settle();
        if (lineOfDroppedFrames != 0 && dumpGoesOn) {
            doubts.addUnclearTrace(lineOfDroppedFrames);
        }
        if (lineOfOtherWriter != 0 && !inCreation && !isWhole()) {
            doubts.addOtherPrefix(lineOfOtherWriter);
        }
    }

    private boolean endsTrace(String next) {
        if (cause == Cause.TEXT) {
            return !inCreation && isBottom(last(held), next) && !held.contains(CREATION);
        }
        return (afterBlank && !doubleSpaced) || isBottom(last(held), next);
    }

    private void dropTrace() {
        held.clear();
        cause = Cause.TEXT;
    }

    /** Decides on the held frames, to which no more will be added. */
    private void settle() {
        if (held.isEmpty()) {
            return;
        }
        if (held.get(0).equals(CREATION) || (cause == Cause.TEXT && mayFollowText())) {
            held.forEach(this::keep);
        } else if (cause != Cause.TEXT && mayEndWithOwnFrames()) {
            doubts.addUnclearTrace(causeLine);
            likelyOwnFrames().forEach(this::keep);
        } else if (cause == Cause.TEXT) {
            lineOfDroppedFrames = causeLine;
        }
        dropTrace();
    }

    private boolean mayFollowText() {
        if (inCreation) {
            return !isWhole() || !isBottom(last(launchedAt), held.get(0));
        }
        if (held.contains(CREATION) || isCoroutineStart(last(held)) || followsOn()) {
            return true;
        }
        return !isThreadStart(last(held))
                && (!isWhole() || (!setApart && held.stream().noneMatch(KotlinxStack::isJava)));
    }

    /** Whether the held frames begin with what calls a coroutine, as in a stack taken from its thread. */
    private boolean followsOn() {
        return isWhole() && held.get(0).contains(".resumeWith(");
    }

    private boolean mayEndWithOwnFrames() {
        String last = last(held);
        if (inCreation) {
            return !isWhole();
        }
        return hasOwnCreation() || isCoroutineStart(last) || (!isWhole() && !isJava(last) && !isThreadStart(last));
    }

    /** A trace that kotlinx has recovered has a creation too, below a boundary. */
    private boolean hasOwnCreation() {
        return held.contains(CREATION)
                && held.stream()
                        .noneMatch(frame -> frame.contains("_BOUNDARY") || frame.contains("Coroutine boundary"));
    }

    /** Only Kotlin suspends, so the coroutine's frames come after the last one in Java. */
    private List<String> likelyOwnFrames() {
        boolean creation = hasOwnCreation();
        if (!creation && (isWhole() || !(inCreation ? isThreadStart(last(held)) : isCoroutineStart(last(held))))) {
            return List.of();
        }
        int end = creation ? held.indexOf(CREATION) : held.size();
        int start = end;
        while (start > 0 && !isJava(held.get(start - 1))) {
            start--;
        }
        return held.subList(start == 0 && cause == Cause.EXCEPTION ? end : start, held.size());
    }

    private void keep(String frame) {
        gap = 0;
        if (frame.equals(CREATION)) {
            inCreation = true;
        } else {
            (inCreation ? launchedAt : frames).add(frame);
        }
    }

    /** Whether the frame is a thread's first, so that the next cannot be its caller. */
    private static boolean isBottom(String frame, String next) {
        int main = frame.indexOf(".main(");
        if (main >= 0) {
            // Kotlin's main is called by another of that name, and a launcher calls main by reflection.
            return !next.startsWith(frame.substring(0, main) + ".main(")
                    && !REFLECTION.matcher(next).find();
        }
        return isThreadStart(frame) && !(next.contains("Thread.run(") && !next.equals(frame));
    }

    private static boolean isThreadStart(String frame) {
        return frame.contains(".main(") || THREAD_START.matcher(frame).find();
    }

    private static boolean isCoroutineStart(String frame) {
        return frame.contains(".invokeSuspend(");
    }

    private static boolean isJava(String frame) {
        return frame.contains(".java") || frame.endsWith("(Native Method)");
    }

    private static String last(List<String> list) {
        return list.get(list.size() - 1);
    }
}
