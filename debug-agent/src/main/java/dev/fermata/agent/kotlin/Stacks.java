package dev.fermata.agent.kotlin;

import dev.fermata.probes.internal.model.Frames;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A coroutine's logical stack: what it has on a thread, if it runs, and then the suspended calls that wait for that. */
final class Stacks {
    /** As many as the JVM keeps of a thread's. */
    private static final int MAX_FRAMES = 1024;

    /** kotlinx's own debug agent puts this under a coroutine's frames, and after it the stack of the launch. */
    private static final String LAUNCH_SITE_BEGINS = "kotlinx.coroutines.debug.internal.DebugProbesImpl$CoroutineOwner";

    private static final List<String> JAR_READERS =
            List.of("java.lang.ClassLoader", "jdk.internal.loader.", "java.util.zip.", "java.util.jar.");
    private final InlineLines inlineLines = new InlineLines();

    List<String> suspendedAt(@Nullable Object frame, Kotlinx kotlinx) {
        return format(chainFrom(frame, kotlinx), kotlinx);
    }

    List<String> running(StackTraceElement[] onThread, @Nullable Object entryFrame, Kotlinx kotlinx) {
        for (StackTraceElement element : onThread) {
            if (Frames.startsWithAny(element.getClassName(), JAR_READERS)) {
                // The caller may hold a jar's lock, under which no other class or resource must be read.
                return Frames.format(onThread);
            }
        }
        List<Object> chain = chainFrom(entryFrame, kotlinx);
        int end = 0;
        int resumed = -1;
        while (end < onThread.length && resumed < 0) {
            StackTraceElement element = onThread[end];
            if (end > 0 && element.getClassName().endsWith(".BaseContinuationImpl")) {
                resumed = indexOfClass(chain, onThread[end - 1].getClassName());
            } else if (element.getClassName().equals("kotlinx.coroutines.AbstractCoroutine")
                    && element.getMethodName().equals("start")
                    && kotlinx.isJob(entryFrame)) {
                break;
            }
            end += resumed < 0 ? 1 : 0;
        }
        int start = 0;
        for (int i = 0; i < end; i++) {
            // What runs inside a runBlocking is another coroutine.
            start = onThread[i].getMethodName().equals("joinBlocking") ? i : start;
        }
        ClassLoader loader = resumed < 0
                ? Thread.currentThread().getContextClassLoader()
                : chain.get(resumed).getClass().getClassLoader();
        List<String> stack = new ArrayList<>();
        for (int i = start; i < end; i++) {
            stack.addAll(Frames.format(new StackTraceElement[] {withRealLine(onThread[i], loader)}));
        }
        stack.addAll(format(resumed < 0 ? List.of() : chain.subList(resumed + 1, chain.size()), kotlinx));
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

    private static List<Object> chainFrom(@Nullable Object innermost, Kotlinx kotlinx) {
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

    private List<String> format(List<Object> chain, Kotlinx kotlinx) {
        List<String> stack = new ArrayList<>(chain.size());
        for (Object frame : chain) {
            StackTraceElement place = kotlinx.placeOf(frame);
            if (place != null) {
                // Kotlin puts the module's name before the class's.
                String type =
                        place.getClassName().substring(place.getClassName().indexOf('/') + 1);
                stack.add(Frames.format(withRealLine(
                        new StackTraceElement(type, place.getMethodName(), place.getFileName(), place.getLineNumber()),
                        frame.getClass().getClassLoader())));
            }
        }
        return stack;
    }

    private StackTraceElement withRealLine(StackTraceElement place, @Nullable ClassLoader loader) {
        String file = place.getFileName();
        if (file == null || !file.endsWith(".kt")) {
            return place;
        }
        return new StackTraceElement(
                place.getClassName(),
                place.getMethodName(),
                file,
                inlineLines.realLine(place.getClassName(), place.getLineNumber(), loader));
    }
}
