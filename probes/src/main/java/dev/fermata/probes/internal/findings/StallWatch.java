package dev.fermata.probes.internal.findings;

import dev.fermata.probes.internal.diagnosis.Stall;
import dev.fermata.probes.internal.findings.log.FindingLog;
import dev.fermata.probes.internal.findings.log.LiveFinding;
import dev.fermata.probes.internal.jvm.CodeFacts;
import dev.fermata.probes.internal.jvm.StandingThreads;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.subjects.RuntimeAdapter;
import dev.fermata.probes.internal.survey.WaitSurvey;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Finds the deadlocks that keep a thread, and the pools that are starved, among all threads and all runtimes of the process. */
public final class StallWatch {
    /** A coroutine can close a cycle by suspending, long after the threads in it have come to rest. */
    private static final long LOOK_AGAIN_NANOS = TimeUnit.SECONDS.toNanos(10);

    private final Supplier<List<RuntimeAdapter>> runtimes;
    private final CodeFacts code;
    private final FindingLog log;

    // Confined to the sampler.
    private @Nullable StandingThreads threads;
    private Map<Long, Long> surveyed = Map.of();
    private long surveyedNanos;
    private boolean looksOnceMore;

    public StallWatch(Supplier<List<RuntimeAdapter>> runtimes, CodeFacts code, FindingLog log) {
        this.runtimes = runtimes;
        this.code = code;
        this.log = log;
    }

    /** It goes on for as long as the caller holds this. */
    public void start() {
        Sampler.review(this);
    }

    void review() {
        if (threads == null) {
            threads = new StandingThreads();
        }
        Map<Long, Long> standing = threads.look();
        boolean changed = !surveyed.entrySet().containsAll(standing.entrySet());
        long since = System.nanoTime() - surveyedNanos;
        // Work may be queued, or a coroutine's wait grow old enough to count, just after the threads have stopped.
        if (changed || since > (looksOnceMore ? LOOK_AGAIN_NANOS / 10 : LOOK_AGAIN_NANOS)) {
            looksOnceMore = changed;
            surveyed = standing;
            surveyedNanos = System.nanoTime();
            // Leaving out the threads that move is cheap, but one of them may be who can end a wait.
            if (WaitSurvey.take(runtimes.get(), standing::containsKey, code).stalls().stream()
                    .anyMatch(this::isNew)) {
                surveyAll();
            }
        }
    }

    /** Of all threads. What it finds is in the log when it returns. */
    public WaitSurvey surveyAll() {
        WaitSurvey survey = WaitSurvey.take(runtimes.get(), thread -> true, code);
        survey.stalls().stream()
                .filter(this::isNew)
                .forEach(stall -> log.update(
                        new LiveFinding(stall.finding(), null), stall.finding().message()));
        return survey;
    }

    /** By its members, since each look may enter a cycle at another. */
    private boolean isNew(Stall stall) {
        Set<Long> members = stall.members().stream().map(CoroutineEntry::id).collect(Collectors.toSet());
        return log.entries().stream()
                .noneMatch(
                        known -> known.kind().equals(stall.finding().kind()) && members.contains(known.coroutineId()));
    }
}
