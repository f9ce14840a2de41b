package dev.fermata.probes.internal.format.threads;

import dev.fermata.probes.internal.model.CoroutineEntry;
import java.util.List;

/** What to tell the reader of a dump that does not list the owners of locks. */
public final class OwnerNotes {
    private OwnerNotes() {}

    /** Empty unless some thread waits for such a lock. */
    public static List<String> of(List<CoroutineEntry> threads) {
        boolean missed = threads.stream()
                .map(CoroutineEntry::waitingOn)
                .anyMatch(wait -> wait != null
                        && wait.kind().equals("LOCK")
                        && wait.coroutineIds().isEmpty());
        return missed
                ? List.of("This dump does not say who holds the locks of java.util.concurrent that threads wait for."
                        + " Take one with jstack -l PID or jcmd PID Thread.print -l.")
                : List.of();
    }
}
