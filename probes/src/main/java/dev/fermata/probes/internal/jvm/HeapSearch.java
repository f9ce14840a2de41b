package dev.fermata.probes.internal.jvm;

import dev.fermata.internal.threads.DaemonThreads;
import dev.fermata.probes.internal.model.Frames;
import java.lang.ref.Reference;
import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Field;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Looks for objects that threads and static fields lead to, nearest first, while the program runs. It only reads fields, and initialises
 * no class. It is bounded in time and memory, so in a large heap it sees a part.
 */
public final class HeapSearch {
    private static final long LIMIT_NANOS = TimeUnit.SECONDS.toNanos(3);
    private static final int MAX_OBJECTS = 1_000_000;

    /** With some 40 bytes for each object, the search takes a tenth of what is free. */
    private static final int FREE_BYTES_PER_OBJECT = 400;

    /** Of a longer array only so many are followed, or one cache would use the search up. */
    private static final int MAX_ELEMENTS = 2000;

    private final Predicate<Class<?>> wanted;
    private final long startNanos = System.nanoTime();
    private final Queue<Object> found = new ConcurrentLinkedQueue<>();

    // Confined to the searching thread.
    private final Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>());
    private final Deque<Object> pending = new ArrayDeque<>();
    private final IdentityHashMap<Class<?>, Shape> shapes = new IdentityHashMap<>();
    private final long maxObjects;

    private record Shape(boolean isWanted, List<Field> fields) {}

    private HeapSearch(Predicate<Class<?>> wanted) {
        this.wanted = wanted;
        Runtime jvm = Runtime.getRuntime();
        maxObjects =
                Math.min(MAX_OBJECTS, (jvm.maxMemory() - jvm.totalMemory() + jvm.freeMemory()) / FREE_BYTES_PER_OBJECT);
    }

    /** Empty without an agent. */
    public static List<Object> instancesOf(Predicate<Class<?>> wanted, Class<?>[] loaded) {
        HeapSearch search = new HeapSearch(wanted);
        // Listing a class's fields loads their types, and the lock of a loader may be what the program hangs at.
        Thread searcher = DaemonThreads.createService("fermata-heap-search", () -> search.run(loaded));
        try {
            searcher.start();
            TimeUnit.NANOSECONDS.timedJoin(searcher, LIMIT_NANOS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } catch (OutOfMemoryError noThread) {
            // Nothing has been found.
        }
        return List.copyOf(search.found);
    }

    private void run(Class<?>[] loaded) {
        try {
            AllThreads.list().stream()
                    .filter(thread -> thread != Thread.currentThread())
                    .forEach(this::add);
            addStatics(loaded, true);
            drain();
            addStatics(loaded, false);
            drain();
        } catch (RuntimeException | LinkageError | OutOfMemoryError cutShort) {
            // What has been found stands.
        }
    }

    private boolean mayGoOn() {
        return System.nanoTime() - startNanos < LIMIT_NANOS;
    }

    private void addStatics(Class<?>[] loaded, boolean ofUsers) {
        for (Class<?> type : loaded) {
            String frame = type.getName() + ".<clinit>";
            if (mayGoOn()
                    && type.getClassLoader() != null
                    && !type.isArray()
                    && !type.isHidden()
                    && !Frames.isOwn(frame)
                    && Frames.isUsers(frame) == ofUsers
                    && isInitialized(type)) {
                JdkMembers.referenceFields(type, true).forEach(field -> add(JdkMembers.read(field, null)));
            }
        }
    }

    /** Reading any field of another would run its initialiser, or wait for that, which may be what hangs. */
    private static boolean isInitialized(Class<?> type) {
        Class<?> unsafe = JdkMembers.type("jdk.internal.misc.Unsafe");
        return Boolean.FALSE.equals(JdkMembers.invoke(
                JdkMembers.method(unsafe, "shouldBeInitialized", Class.class),
                JdkMembers.getStatic(unsafe, "theUnsafe"),
                type));
    }

    private void drain() {
        for (Object owner = pending.poll(); owner != null && mayGoOn(); owner = pending.poll()) {
            if (owner instanceof Object[] elements) {
                for (int i = 0; i < elements.length; i += 1 + elements.length / MAX_ELEMENTS) {
                    add(elements[i]);
                }
                continue;
            }
            Shape shape = shapes.computeIfAbsent(owner.getClass(), this::shapeOf);
            if (shape.isWanted) {
                found.add(owner);
            }
            for (Field field : shape.fields) {
                add(JdkMembers.read(field, owner));
            }
        }
    }

    private Shape shapeOf(Class<?> type) {
        List<Field> fields = new ArrayList<>();
        // What is only weakly held has been dropped.
        for (Class<?> level = type; level != null && level != Reference.class; level = level.getSuperclass()) {
            if (!level.isArray() && isInitialized(level)) {
                fields.addAll(JdkMembers.referenceFields(level, false));
            }
        }
        return new Shape(wanted.test(type), fields);
    }

    private void add(@Nullable Object value) {
        boolean leadsNowhere = value instanceof String
                || value instanceof Number
                || value instanceof Class<?>
                || value instanceof ClassLoader
                || value instanceof Module
                || value instanceof AccessibleObject;
        if (value != null && !leadsNowhere && seen.size() < maxObjects && seen.add(value)) {
            pending.add(value);
        }
    }
}
