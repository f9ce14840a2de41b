package dev.fermata.probes.internal.model;

import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Says what each thread waits for, and who holds that. Live JVMs and thread dumps of every format pass through here. */
public final class ThreadEntries {
    private static final List<String> LOCK_TYPES = List.of("ReentrantLock", "ReentrantReadWriteLock", "StampedLock");

    private final Map<String, Long> lockOwners = new HashMap<>();
    private final Map<String, Long> initializers = new HashMap<>();

    private ThreadEntries(List<ThreadRecord> threads) {
        Set<String> disputed = new HashSet<>();
        for (ThreadRecord thread : threads) {
            for (String lock : thread.heldLocks()) {
                Long rival = lockOwners.put(lock, thread.id());
                if (rival != null && rival != thread.id()) {
                    disputed.add(lock);
                }
            }
            for (String frame : thread.stack()) {
                if (frame.contains(".<clinit>(")) {
                    initializers.put(Frames.className(frame), thread.id());
                }
            }
        }
        // A JVM may list a monitor for a thread that has let it go. Then it is unknown which of two holds it.
        disputed.forEach(lockOwners::remove);
    }

    public static List<CoroutineEntry> of(List<ThreadRecord> threads) {
        ThreadEntries all = new ThreadEntries(threads);
        return threads.stream().map(all::entryOf).toList();
    }

    private CoroutineEntry entryOf(ThreadRecord thread) {
        return new CoroutineEntry(
                thread.id(),
                thread.parentId(),
                thread.name(),
                thread.virtual() ? CoroutineEntry.VIRTUAL_THREAD_KIND : CoroutineEntry.THREAD_KIND,
                thread.state(),
                null,
                null,
                List.of(),
                thread.turn(),
                waitOf(thread),
                thread.stack(),
                List.of());
    }

    private @Nullable WaitEntry waitOf(ThreadRecord thread) {
        ThreadRecord.Wanted wanted = thread.wanted();
        boolean timed = thread.state().equals("TIMED_WAITING");
        if (WaitFrames.accepts(thread.stack())) {
            return WaitFrames.waitIn(thread.stack(), timed);
        }
        if (wanted != null && wanted.way() == ThreadRecord.Way.MONITOR) {
            return held(
                    WaitEntry.MONITOR,
                    "the monitor of " + named(wanted.className(), wanted),
                    otherOwner(thread, wanted),
                    false);
        }
        if (wanted != null && wanted.way() == ThreadRecord.Way.CLASS_INITIALIZATION) {
            Long initializer = initializers.get(wanted.className());
            return held(
                    "CLASS_INIT",
                    "the initialisation of " + wanted.className(),
                    initializer != null && initializer != thread.id() ? initializer : null,
                    false);
        }
        if (thread.state().equals("BLOCKED")) {
            return held(WaitEntry.MONITOR, "a monitor", null, false);
        }
        WaitEntry byStack = WaitFrames.waitIn(thread.stack(), timed);
        if (wanted == null || (byStack != null && !byStack.isVague() && !isLock(thread, wanted))) {
            return byStack;
        }
        if (wanted.way() == ThreadRecord.Way.NOTIFICATION) {
            return new WaitEntry(
                    "NOTIFY", "a notification on " + named(wanted.className(), wanted), List.of(), null, timed);
        }
        String type = outerName(wanted.className());
        if (isLock(thread, wanted)) {
            return held("LOCK", named(type, wanted), ownerOf(wanted), timed);
        }
        return new WaitEntry(
                wanted.className().startsWith("java.util.concurrent.Semaphore$") ? "SEMAPHORE" : "PARK",
                named(wanted.className().endsWith("$ConditionObject") ? "Condition" : type, wanted),
                List.of(),
                null,
                timed);
    }

    private boolean isLock(ThreadRecord thread, ThreadRecord.Wanted wanted) {
        return wanted.way() == ThreadRecord.Way.PARK
                && !thread.state().equals("RUNNABLE")
                && (ownerOf(wanted) != null || LOCK_TYPES.contains(outerName(wanted.className())));
    }

    private @Nullable Long ownerOf(ThreadRecord.Wanted wanted) {
        return wanted.ownerId() != null || wanted.identity().isEmpty()
                ? wanted.ownerId()
                : lockOwners.get(wanted.identity());
    }

    /** A thread that has just got its monitor may be listed both as waiting for it and as holding it. */
    private @Nullable Long otherOwner(ThreadRecord thread, ThreadRecord.Wanted wanted) {
        Long owner = ownerOf(wanted);
        return owner != null && owner == thread.id() ? null : owner;
    }

    private static WaitEntry held(String kind, String description, @Nullable Long owner, boolean timed) {
        return new WaitEntry(kind, description, owner == null ? List.of() : List.of(owner), null, timed);
    }

    private static String named(String type, ThreadRecord.Wanted wanted) {
        return wanted.identity().isEmpty() ? type : type + "@" + wanted.identity();
    }

    /** The JDK parks on a helper that is nested in what the user knows. */
    public static String outerName(String className) {
        String simple = className.substring(className.lastIndexOf('.') + 1);
        return simple.indexOf('$') > 0 ? simple.substring(0, simple.indexOf('$')) : simple;
    }
}
