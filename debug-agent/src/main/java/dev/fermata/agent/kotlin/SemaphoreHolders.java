package dev.fermata.agent.kotlin;

import dev.fermata.agent.kotlin.weaving.KotlinHook;
import java.lang.annotation.Annotation;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Who is suspended inside {@code withPermit} on each semaphore, read from the variables that the compiler has saved in their frames.
 * A permit that was taken by hand has no holder here, since it may be a signal that another coroutine will release.
 */
final class SemaphoreHolders {
    private static final String VARIABLE = "$this$withPermit$iv";
    private static final int MAX_HOLDERS = 64;

    private final IdentityHashMap<Object, List<KotlinJobNote>> holders = new IdentityHashMap<>();

    /** For each class of frame, the fields that hold such a semaphore, by the frame's label. */
    private final Map<Class<?>, Map<Integer, List<String>>> fields = new HashMap<>();

    SemaphoreHolders(List<KotlinJobNote> notes, JobRegistry jobs) {
        for (KotlinJobNote note : notes) {
            Object job = note.get();
            SuspensionPoint suspension = note.runningTurn() == null ? note.suspension() : null;
            if (job != null && suspension != null) {
                read(note, suspension, jobs.copyOf(job));
            }
        }
    }

    /** Empty unless each of its permits is accounted for. */
    List<KotlinJobNote> allOf(Object semaphore, KotlinxBinding kotlinx) {
        List<KotlinJobNote> known = holders.getOrDefault(semaphore, List.of());
        return known.size() <= MAX_HOLDERS && Integer.valueOf(known.size()).equals(kotlinx.peek(semaphore, "permits"))
                ? known.stream().distinct().toList()
                : List.of();
    }

    private void read(KotlinJobNote note, SuspensionPoint suspension, KotlinxBinding kotlinx) {
        // The frame that waits for a permit has saved its semaphore too.
        Object awaited = suspension.call == KotlinHook.ACQUIRE ? suspension.subject() : null;
        for (Object frame : LogicalStacks.chainFrom(suspension.frame(), kotlinx)) {
            Map<Integer, List<String>> byLabel = fields.computeIfAbsent(frame.getClass(), SemaphoreHolders::fieldsOf);
            for (String field : byLabel.isEmpty()
                    ? List.<String>of()
                    : byLabel.getOrDefault(kotlinx.peek(frame, "label"), List.of())) {
                Object semaphore = kotlinx.peek(frame, field);
                if (semaphore != null && semaphore != awaited) {
                    holders.computeIfAbsent(semaphore, first -> new ArrayList<>())
                            .add(note);
                } else if (semaphore != null) {
                    awaited = null;
                }
            }
            awaited = null;
        }
    }

    private static Map<Integer, List<String>> fieldsOf(Class<?> frame) {
        Map<Integer, List<String>> byLabel = new HashMap<>();
        for (Annotation metadata : frame.getDeclaredAnnotations()) {
            if (metadata.annotationType().getName().equals("kotlin.coroutines.jvm.internal.DebugMetadata")
                    && member(metadata, "i") instanceof int[] labels
                    && member(metadata, "n") instanceof String[] names
                    && member(metadata, "s") instanceof String[] saved) {
                for (int i = 0; i < labels.length; i++) {
                    if (names[i].startsWith(VARIABLE)) {
                        byLabel.computeIfAbsent(labels[i] + 1, first -> new ArrayList<>())
                                .add(saved[i]);
                    }
                }
            }
        }
        return byLabel;
    }

    private static @Nullable Object member(Annotation metadata, String name) {
        try {
            return metadata.annotationType().getMethod(name).invoke(metadata);
        } catch (ReflectiveOperationException otherKotlin) {
            return null;
        }
    }
}
