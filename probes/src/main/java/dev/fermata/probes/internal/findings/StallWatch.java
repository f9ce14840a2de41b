package dev.fermata.probes.internal.findings;

import dev.fermata.probes.internal.diagnosis.Stall;
import dev.fermata.probes.internal.findings.log.FindingLog;
import dev.fermata.probes.internal.findings.log.LiveFinding;
import dev.fermata.probes.internal.jvm.MonitorLines;
import dev.fermata.probes.internal.jvm.StandingThreads;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.subjects.RuntimeAdapter;
import dev.fermata.probes.internal.survey.WaitSurvey;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.LongPredicate;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Finds the deadlocks that keep a thread, and the pools that are starved, among all threads and all runtimes of the process. */
public final class StallWatch {
    /** A coroutine can close a cycle by suspending, long after the threads in it have come to rest. */
    private static final long LOOK_AGAIN_NANOS = TimeUnit.SECONDS.toNanos(10);

    private final Supplier<List<RuntimeAdapter>> runtimes;
    private final MonitorLines monitorLines;
    private final FindingLog log;

    // Confined to the sampler.
    private @Nullable StandingThreads threads;
    private Map<Long, Long> surveyed = Map.of();
    private long surveyedNanos;
    private boolean looksOnceMore;

    public StallWatch(Supplier<List<RuntimeAdapter>> runtimes, MonitorLines monitorLines, FindingLog log) {
        this.runtimes = runtimes;
        this.monitorLines = monitorLines;
        this.log = log;
    }

    /** It goes on for as long as the caller holds this. */
    public void start() {
        Sampler.start(this);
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
            survey(standing::containsKey);
        }
    }

    /** Of all threads. What it finds is in the log when it returns. */
    public WaitSurvey surveyAll() {
        return survey(thread -> true);
    }

    private WaitSurvey survey(LongPredicate covers) {
        WaitSurvey survey = WaitSurvey.take(runtimes.get(), covers, monitorLines);
        for (Stall stall : survey.stalls()) {
            Set<Long> members = stall.members().stream().map(CoroutineEntry::id).collect(Collectors.toSet());
            // Each look may enter a cycle at another member.
            if (log.entries().stream()
                    .noneMatch(known ->
                            known.kind().equals(stall.finding().kind()) && members.contains(known.coroutineId()))) {
                log.update(
                        new LiveFinding(stall.finding(), null), stall.finding().message());
            }
        }
        return survey;
    }
}
