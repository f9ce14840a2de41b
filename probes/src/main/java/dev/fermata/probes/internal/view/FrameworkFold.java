package dev.fermata.probes.internal.view;

import dev.fermata.probes.internal.diagnosis.Diagnosis;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.CoroutineForest;
import dev.fermata.probes.internal.model.Dump;
import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.Plural;
import dev.fermata.probes.internal.model.WaitEntry;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The entries that a program's author will want to see. {@link ThreadFold} chooses the threads. A framework such as Ktor has many of its own, and drops a job for
 * each request. Those are left out unless a finding names them, or one of the others waits for them.
 */
public record FrameworkFold(List<CoroutineEntry> shown, int coroutines, int jobs, int threads) {
    public static FrameworkFold none(Dump dump) {
        return new FrameworkFold(dump.coroutines(), 0, 0, 0);
    }

    public static FrameworkFold of(Dump dump) {
        return of(dump.coroutines(), Diagnosis.of(dump).findings());
    }

    public static FrameworkFold of(List<CoroutineEntry> all, List<FindingEntry> findings) {
        Set<Long> named = findings.stream()
                .map(FindingEntry::coroutineId)
                .filter(Objects::nonNull)
                .collect(Collectors.toSet());
        if (all.stream().allMatch(CoroutineEntry::isJob)) {
            return ofJobs(all, named);
        }
        Set<Long> wanted = new HashSet<>(named);
        List<CoroutineEntry> threads = ThreadFold.shownOf(all, wanted);
        FrameworkFold jobs = ofJobs(all.stream().filter(CoroutineEntry::isJob).toList(), wanted);
        int folded = (int) all.stream().filter(entry -> !entry.isJob()).count() - threads.size();
        return new FrameworkFold(
                Stream.concat(jobs.shown.stream(), threads.stream()).toList(), jobs.coroutines, jobs.jobs, folded);
    }

    private static FrameworkFold ofJobs(List<CoroutineEntry> all, Set<Long> named) {
        if (all.stream().noneMatch(entry -> entry.stack().stream().anyMatch(frame -> frame.contains(".kt:")))) {
            return new FrameworkFold(all, 0, 0, 0);
        }
        CoroutineForest forest = new CoroutineForest(all);
        Set<Long> kept = new HashSet<>();
        Set<Long> underKept = new HashSet<>();
        List<CoroutineEntry> topDown = forest.topDown();
        for (CoroutineEntry entry : topDown) {
            if (kept.contains(entry.parentId()) || underKept.contains(entry.parentId())) {
                underKept.add(entry.id());
            }
            if (named.contains(entry.id()) || (!isPlainJob(entry) && !isFrameworks(entry, forest))) {
                kept.add(entry.id());
            }
        }
        if (kept.isEmpty()) {
            // The user's code may be in a package that is taken for a library's.
            all.stream().filter(entry -> !isPlainJob(entry)).forEach(entry -> kept.add(entry.id()));
        }
        addAwaited(kept, forest);
        for (int i = topDown.size() - 1; i >= 0; i--) {
            CoroutineEntry parent = forest.parentOf(topDown.get(i));
            if (parent != null
                    && kept.contains(topDown.get(i).id())
                    && (isPlainJob(parent) || underKept.contains(parent.id()))) {
                kept.add(parent.id());
            }
        }
        List<CoroutineEntry> shown =
                all.stream().filter(entry -> kept.contains(entry.id())).toList();
        int jobs = (int) all.stream()
                .filter(entry -> !kept.contains(entry.id()) && isPlainJob(entry))
                .count();
        return new FrameworkFold(shown, all.size() - shown.size() - jobs, jobs, 0);
    }

    private static void addAwaited(Set<Long> kept, CoroutineForest forest) {
        Deque<Long> pending = new ArrayDeque<>(kept);
        for (CoroutineEntry entry = forest.get(pending.pollFirst());
                entry != null;
                entry = forest.get(pending.pollFirst())) {
            WaitEntry wait = entry.waitingOn();
            if (wait != null) {
                wait.coroutineIds().stream()
                        .filter(id -> forest.get(id) != null && kept.add(id))
                        .forEach(pending::addLast);
            }
        }
    }

    private static boolean isPlainJob(CoroutineEntry entry) {
        return entry.stack().isEmpty()
                && (entry.kind().equals("job") || entry.kind().equals("deferred"));
    }

    /** One that shows only Kotlin's own frames may well be the user's, as after {@code launchIn}. One with none is as its parent is. */
    private static boolean isFrameworks(CoroutineEntry entry, CoroutineForest forest) {
        CoroutineEntry parent = forest.parentOf(entry);
        List<String> frames = Stream.concat(entry.stack().stream(), entry.launchedAt().stream())
                .toList();
        if (frames.isEmpty()) {
            return parent != null && !parent.stack().isEmpty() && isFrameworkCode(parent.stack());
        }
        return isFrameworkCode(frames) || entry.nameOrKind().equals("kotlinx.coroutines.test runner");
    }

    private static boolean isFrameworkCode(List<String> frames) {
        return frames.stream().noneMatch(Frames::isUsers)
                && frames.stream()
                        .anyMatch(frame -> frame.contains(".kt:")
                                && (!frame.startsWith("kotlin") || frame.startsWith("kotlinx.coroutines.test.")));
    }

    /** Adds a line that says what is left out, if anything is. */
    public void drawSummary(String howToSee, TextOutput output) {
        if (coroutines + jobs + threads > 0) {
            output.add(TextOutput.Style.FAINT, "Folded: " + counts() + ". " + howToSee)
                    .endLine();
        }
    }

    /** What is left out. Empty if nothing is. */
    String counts() {
        return Stream.of(
                        coroutines == 0 ? "" : Plural.count(coroutines, "coroutine") + " with only a library's code",
                        jobs == 0 ? "" : Plural.count(jobs, "job") + " with none of your coroutines",
                        threads == 0
                                ? ""
                                : Plural.count(threads, "thread")
                                        + (threads == 1
                                                ? " that is idle, is the JVM's own, or runs a coroutine"
                                                : " that are idle, are the JVM's own, or run a coroutine"))
                .filter(part -> !part.isEmpty())
                .collect(Collectors.joining(", and "));
    }
}
