package dev.fermata.agent.kotlin;

import static java.util.Objects.requireNonNull;

import dev.fermata.agent.kotlin.weaving.SourceMaps;
import dev.fermata.probes.internal.model.Frames;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** A coroutine's logical stack: what it has on a thread, if it runs, and then the suspended calls that wait for that. */
final class LogicalStacks {
    /** As many as the JVM keeps of a thread's. */
    private static final int MAX_FRAMES = 1024;

    /** kotlinx's own debug agent puts this under a coroutine's frames, and after it the stack of the launch. */
    private static final String LAUNCH_SITE_BEGINS = "kotlinx.coroutines.debug.internal.DebugProbesImpl$CoroutineOwner";

    private static final String EVENT_LOOP = "joinBlocking";

    /** Stands for a suspended frame that nothing referred to, and that the collector has taken with its line. */
    record Collected(String className) {}

    private final JobRegistry jobs;
    private final SourceMaps sourceMaps;

    /** The loaders in which reading a frame's line loads no more classes. Guarded by itself. */
    private final Set<@Nullable ClassLoader> warm = Collections.newSetFromMap(new WeakHashMap<>());

    private final ClassValue<AtomicBoolean> frameClassesMet = new ClassValue<>() {
        @Override
        protected AtomicBoolean computeValue(Class<?> type) {
            return new AtomicBoolean();
        }
    };

    LogicalStacks(JobRegistry jobs, SourceMaps sourceMaps) {
        this.jobs = jobs;
        this.sourceMaps = sourceMaps;
    }

    /** A blocking call may be a loader's own reading, which must not be entered again. So its classes are loaded before. Returns whether they are. */
    boolean warmUp(Object frame, KotlinxBinding kotlinx) {
        AtomicBoolean met = frameClassesMet.get(frame.getClass());
        if (!met.get() && !met.getAndSet(true) && !isWarm(frame) && kotlinx.placeOf(frame) != null) {
            synchronized (warm) {
                warm.add(frame.getClass().getClassLoader());
            }
        }
        return isWarm(frame);
    }

    private boolean isWarm(Object frame) {
        synchronized (warm) {
            return warm.contains(frame.getClass().getClassLoader());
        }
    }

    List<String> suspendedAt(@Nullable Object frame, KotlinxBinding kotlinx) {
        return frame instanceof Collected gone
                ? List.of(Frames.format(new StackTraceElement(gone.className, "invokeSuspend", null, -1)))
                : format(chainFrom(frame, kotlinx), kotlinx, false);
    }

    /** The logical stack of the calling thread's coroutine, or the thread's own if it runs none. */
    List<String> ofCaller() {
        StackTraceElement[] onThread = new Throwable().getStackTrace();
        CoroutineTurn turn = ThreadTurns.runningHere();
        Object job = turn == null ? null : requireNonNull(turn.coroutine).get();
        return job == null ? Frames.format(onThread) : running(onThread, requireNonNull(turn), jobs.copyOf(job), true);
    }

    List<String> inHookFrom(@Nullable Object frame, KotlinxBinding kotlinx) {
        return format(chainFrom(frame, kotlinx), kotlinx, true);
    }

    List<String> running(StackTraceElement[] onThread, CoroutineTurn turn, KotlinxBinding kotlinx, boolean inHook) {
        Object entryFrame = turn.frame;
        List<Object> chain = chainFrom(entryFrame, kotlinx);
        int end = 0;
        int resumed = -1;
        while (end < onThread.length && resumed < 0) {
            StackTraceElement element = onThread[end];
            if (end > 0 && element.getClassName().endsWith(".BaseContinuationImpl")) {
                resumed = indexOfClass(chain, onThread[end - 1].getClassName());
            } else if (turn.inRunBlocking == 0 && element.getMethodName().equals(EVENT_LOOP)) {
                // The turn is past its last frame, as while its job ends, and this is the loop that has resumed it.
                break;
            } else if (kotlinx.isJob(entryFrame)
                    && element.getClassName().equals("kotlinx.coroutines.AbstractCoroutine")
                    && element.getMethodName().equals("start")) {
                break;
            }
            end += resumed < 0 ? 1 : 0;
        }
        int start = 0;
        for (int i = 0; i < end; i++) {
            // What runs inside a runBlocking is another coroutine.
            start = onThread[i].getMethodName().equals(EVENT_LOOP) ? i : start;
        }
        ClassLoader loader = resumed < 0
                ? Thread.currentThread().getContextClassLoader()
                : chain.get(resumed).getClass().getClassLoader();
        List<String> stack = new ArrayList<>();
        for (int i = start; i < end; i++) {
            stack.addAll(Frames.format(new StackTraceElement[] {withRealLine(onThread[i], loader, inHook)}));
        }
        stack.addAll(format(resumed < 0 ? List.of() : chain.subList(resumed + 1, chain.size()), kotlinx, inHook));
        return stack;
    }

    private static int indexOfClass(List<Object> chain, String className) {
        for (int i = 0; i < chain.size(); i++) {
            if (chain.get(i).getClass().getName().equals(className)) {
                return i;
            }
        }
        return -1;
    }

    static List<Object> chainFrom(@Nullable Object innermost, KotlinxBinding kotlinx) {
        List<Object> chain = new ArrayList<>();
        for (Object frame = innermost;
                frame != null
                        && chain.size() < MAX_FRAMES
                        && !frame.getClass().getName().equals(LAUNCH_SITE_BEGINS);
                frame = kotlinx.callerOf(frame)) {
            chain.add(frame);
        }
        return chain;
    }

    private List<String> format(List<Object> chain, KotlinxBinding kotlinx, boolean inHook) {
        List<String> stack = new ArrayList<>(chain.size());
        for (Object frame : chain) {
            StackTraceElement place = inHook && !isWarm(frame) ? null : kotlinx.placeOf(frame);
            if (place != null) {
                // Kotlin puts the module's name before the class's.
                String type =
                        place.getClassName().substring(place.getClassName().indexOf('/') + 1);
                StackTraceElement named =
                        new StackTraceElement(type, place.getMethodName(), place.getFileName(), place.getLineNumber());
                SourceMaps.Lines lines =
                        sourceMaps.linesOf(named, frame.getClass().getClassLoader(), !inHook);
                stack.add(Frames.format(
                        !lines.suspensions().isEmpty() && kotlinx.peek(frame, "label") instanceof Integer label
                                ? lines.realPlace(named, frame.getClass(), label)
                                : lines.realPlace(named)));
            }
        }
        return stack;
    }

    private StackTraceElement withRealLine(StackTraceElement place, @Nullable ClassLoader loader, boolean inHook) {
        return sourceMaps.linesOf(place, loader, !inHook).realPlace(place);
    }

    /** For a thread that is not known to run a coroutine. */
    StackTraceElement[] withRealLines(StackTraceElement[] onThread, @Nullable ClassLoader loader) {
        StackTraceElement[] real = new StackTraceElement[onThread.length];
        for (int i = 0; i < real.length; i++) {
            real[i] = withRealLine(onThread[i], loader, false);
        }
        return real;
    }
}
