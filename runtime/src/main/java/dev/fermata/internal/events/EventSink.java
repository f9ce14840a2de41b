package dev.fermata.internal.events;

import static java.util.Objects.requireNonNullElse;

import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Tells a recorder what coroutines or threads do. The recorder may be of another release and in another class loader, so an
 * event is an array of JDK types. Add to the names and the places, but never change one.
 *
 * <p>Each method is called on the thread where the thing happens, by which the recorder knows who has done it. No event holds an object of
 * the program's. A {@code stack} is asked at once or never, and null stands for the calling thread's.
 */
public final class EventSink {
    public static final String LAUNCH = "launch";
    public static final String WAKE = "wake";
    public static final String RUN = "run";
    public static final String LEAVE = "leave";
    public static final String BLOCK = "block";
    public static final String UNBLOCK = "unblock";
    public static final String CANCEL = "cancel";
    public static final String FAIL = "fail";
    public static final String END = "end";

    // The places in an event.
    public static final int NAME = 0;
    public static final int ACTOR = 1;
    public static final int TEXT = 2;
    public static final int DETAIL = 3;
    public static final int AWAITED = 4;
    /** For how many nanoseconds the actor has waited, by which a recorder judges whether the line is worth its cost. */
    public static final int WEIGHT = 5;

    public static final int STACK = 6;
    public static final int THREAD_NAME = 7;

    /** The kind of wait of one that could run. */
    public static final String QUEUED = "DISPATCHER";
    /** The detail of a waking or a cancellation that a timer has caused. */
    public static final String TIMEOUT = "timeout";

    /** A parent that stands for none. */
    public static final List<Object> NOBODY = List.of();

    /** A wait for very many is told by its first few. */
    public static final int MAX_AWAITED = 16;

    private static final int MAX_MESSAGE = 500;
    private static final Long SLIGHT = 0L;
    private static final Long ROUTINE = 1_000_000L;
    private static final Long LONG = 100_000_000L;

    private final Consumer<@Nullable Object[]> recorder;

    public EventSink(Consumer<@Nullable Object[]> recorder) {
        this.recorder = recorder;
    }

    /** Names a job or a thread. Every event has one, so that a timeline knows its lanes also when their launches have been dropped. */
    public static List<Object> actor(long id, @Nullable String name, String kind, List<Object> parent) {
        return List.of(id, name == null || name.isEmpty() ? kind : name, kind, parent);
    }

    public void launched(
            List<Object> actor, @Nullable String dispatcher, boolean lazily, @Nullable Supplier<List<String>> stack) {
        tell(LAUNCH, actor, dispatcher, lazily ? "START" : QUEUED, null, ROUTINE, stack);
    }

    /** It may come just before the {@link #left} of the wait that it ends. */
    public void woken(List<Object> actor) {
        tell(WAKE, actor, null, null, null, null, null);
    }

    /** As {@link #woken}, by a timer. */
    public void timedOut(List<Object> actor) {
        tell(WAKE, actor, null, TIMEOUT, null, null, null);
    }

    /**
     * Begins a turn.
     *
     * @param waitedNanos negative for a first turn. For any other, the stack is that of the wait which has ended. */
    public void running(
            List<Object> actor,
            @Nullable String dispatcher,
            String thread,
            long waitedNanos,
            @Nullable Supplier<List<String>> stack) {
        tell(RUN, actor, dispatcher, thread, null, weightOf(waitedNanos), stack);
    }

    /** Ends a turn with a wait, of a kind that dumps have. */
    public void left(List<Object> actor, String waitKind, @Nullable String description, List<List<Object>> awaited) {
        tell(LEAVE, actor, waitKind, description, awaited, null, null);
    }

    /** Ends a turn that no wait follows. */
    public void left(List<Object> actor) {
        tell(LEAVE, actor, null, null, null, null, null);
    }

    /** Begins a wait that keeps the thread. {@link #unblocked} ends it, or in a test {@link #running}. */
    public void blocked(List<Object> actor, String sort, @Nullable String description, List<List<Object>> awaited) {
        tell(BLOCK, actor, sort, description, awaited, null, null);
    }

    public void unblocked(List<Object> actor, String sort, long nanos, @Nullable Supplier<List<String>> stack) {
        tell(UNBLOCK, actor, sort, null, null, weightOf(nanos), stack);
    }

    /** The cause is a cancellation, or the failure of a child. */
    public void cancelled(List<Object> actor, Throwable cause, @Nullable Supplier<List<String>> stack) {
        boolean timeout = cause.getClass().getName().endsWith(".TimeoutCancellationException");
        String text =
                cause instanceof CancellationException ? messageOf(cause) : "A child has failed with " + textOf(cause);
        Throwable behind = cause instanceof CancellationException ? cause.getCause() : null;
        if (behind != null && !(behind instanceof CancellationException)) {
            text = text + ": " + textOf(behind);
        }
        tell(CANCEL, actor, text, timeout ? TIMEOUT : null, null, timeout ? null : ROUTINE, stack);
    }

    public void interrupted(List<Object> actor) {
        tell(CANCEL, actor, "It was interrupted", null, null, ROUTINE, null);
    }

    public void failed(List<Object> actor, Throwable failure) {
        tell(FAIL, actor, textOf(failure), null, null, LONG, failure);
    }

    public void ended(List<Object> actor, boolean cancelled) {
        tell(END, actor, cancelled ? "cancelled" : "completed", null, null, null, null);
    }

    /** Only its order of size matters, so nothing need be boxed. */
    private static @Nullable Long weightOf(long waitedNanos) {
        return waitedNanos < 0 ? null : waitedNanos < ROUTINE ? SLIGHT : waitedNanos < LONG ? ROUTINE : LONG;
    }

    private static String textOf(Throwable failure) {
        String message = messageOf(failure);
        return message.isEmpty()
                ? failure.getClass().getName()
                : failure.getClass().getName() + ": " + message;
    }

    private static String messageOf(Throwable failure) {
        try {
            String message = requireNonNullElse(failure.getMessage(), "");
            return message.length() > MAX_MESSAGE ? message.substring(0, MAX_MESSAGE) + "..." : message;
        } catch (Throwable overridden) {
            return "";
        }
    }

    private void tell(
            String name,
            List<Object> actor,
            @Nullable String text,
            @Nullable String detail,
            @Nullable List<List<Object>> awaited,
            @Nullable Long weight,
            @Nullable Object stack) {
        recorder.accept(event(name, actor, text, detail, awaited, weight, stack));
    }

    /** An event of the calling thread's. Whoever is given it may keep it, and change it. */
    public static @Nullable Object[] event(
            String name,
            List<Object> actor,
            @Nullable String text,
            @Nullable String detail,
            @Nullable Object awaited,
            @Nullable Long weight,
            @Nullable Object stack) {
        return new @Nullable Object[] {
            name,
            actor,
            text,
            detail,
            awaited,
            weight,
            stack,
            Thread.currentThread().getName()
        };
    }
}
