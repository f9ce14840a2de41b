package dev.fermata.probes.internal.view;

import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.WaitEntry;
import java.util.List;
import java.util.Set;

/** Chooses the threads that are worth a row: not idle workers, not the JVM's own, and not those that a coroutine's row stands for. */
final class ThreadFold {
    private ThreadFold() {}

    /** @param wanted those that must be shown. It is given all that anybody waits for. */
    static List<CoroutineEntry> shownOf(List<CoroutineEntry> all, Set<Long> wanted) {
        for (CoroutineEntry entry : all) {
            WaitEntry wait = entry.waitingOn();
            if (wait != null && (entry.isJob() ? wait.blocking() : !isFolded(entry))) {
                wanted.addAll(wait.coroutineIds());
            }
            if (entry.isThread() && !isFolded(entry) && entry.parentId() != null) {
                wanted.add(entry.parentId());
            }
        }
        return all.stream()
                .filter(entry -> !entry.isJob() && (wanted.contains(entry.id()) || !isFolded(entry)))
                .toList();
    }

    static boolean isFolded(CoroutineEntry entry) {
        if (!entry.isThread()) {
            return false;
        }
        WaitEntry wait = entry.waitingOn();
        if (wait != null && (wait.kind().equals(WaitEntry.CARRYING) || waitsForTheDump(entry, wait))) {
            return true;
        }
        if (wait != null && (wait.isHeld() || !wait.coroutineIds().isEmpty())) {
            return false;
        }
        return (wait != null && wait.kind().equals(WaitEntry.IDLE))
                ? entry.stack().stream().noneMatch(Frames::isUsers)
                        || wait.description().equals("work")
                : isNotTheProgramsOwn(entry);
    }

    /** At its exit the JVM waits for its hooks, and one of those is writing this very dump. */
    private static boolean waitsForTheDump(CoroutineEntry thread, WaitEntry wait) {
        return wait.description().endsWith(" fermata-exit") && isNotTheProgramsOwn(thread);
    }

    /** The JVM has no virtual threads of its own but its pollers, which are idle. One with only the JDK's frames runs a method reference. */
    private static boolean isNotTheProgramsOwn(CoroutineEntry thread) {
        return thread.stack().stream().allMatch(frame -> Frames.isJdk(frame) || Frames.isOwn(frame))
                && (thread.kind().equals(CoroutineEntry.THREAD_KIND)
                        || thread.stack().stream().anyMatch(Frames::isOwn));
    }
}
