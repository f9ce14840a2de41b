package dev.fermata.test.internal.run;

import dev.fermata.probes.FindingKind;
import dev.fermata.probes.internal.findings.log.FindingLog;
import dev.fermata.probes.internal.findings.log.LiveFinding;
import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.PlainText;
import dev.fermata.test.internal.races.DataRace;
import dev.fermata.test.internal.races.RaceStacks;
import dev.fermata.test.internal.threads.RunThreads;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The findings that are about threads. */
final class ThreadFindings {
    private ThreadFindings() {}

    static void add(
            FindingLog log,
            FindingKind kind,
            String thread,
            String message,
            String remedy,
            List<String> stack,
            @Nullable Throwable failure) {
        log.add(
                new LiveFinding(
                        new FindingEntry(
                                kind.name(),
                                null,
                                thread,
                                List.of(thread),
                                1,
                                message,
                                null,
                                remedy,
                                Frames.fromUserLine(stack)),
                        failure),
                message);
    }

    static void addDeaths(RunThreads threads, FindingLog log) {
        for (RunThreads.Death death = threads.pollDeath(); death != null; death = threads.pollDeath()) {
            Throwable failure = death.failure();
            add(
                    log,
                    FindingKind.UNCAUGHT_FAILURE,
                    death.thread(),
                    "A thread died of " + failure,
                    "Catch it inside the thread, or submit the work to an executor and call get() on its Future.",
                    Frames.format(failure.getStackTrace()),
                    failure);
        }
    }

    /** Unless the test is strict, they get one line of warning. */
    static void addLeftovers(RunThreads threads, FindingLog log, boolean strict, boolean warns) {
        List<String> left = threads.leftovers();
        if (left.isEmpty()) {
            return;
        }
        String message =
                "These threads were still alive at the end of a run, and are being unwound: " + String.join(", ", left);
        String remedy = "Join them, or shut their pool down.";
        if (strict) {
            add(log, FindingKind.LEAK, left.get(0), message, remedy, List.of(), null);
        } else if (warns) {
            System.err.println("[fermata] " + PlainText.of(message) + ". " + remedy);
        }
    }

    static void addRaces(RunThreads threads, FindingLog log) {
        for (DataRace race : threads.races()) {
            add(
                    log,
                    FindingKind.DATA_RACE,
                    race.second().actor().get(),
                    race.message(),
                    race.remedy(),
                    DataRace.framesOf(race.second()),
                    new RaceStacks(race));
        }
    }

    /** A thread's death has no coroutine. Where it is the order that has caused it, any exception counts. */
    static boolean failsLenientRun(LiveFinding finding, boolean explores) {
        return finding.kind() == FindingKind.DEADLOCK
                || finding.kind() == FindingKind.DATA_RACE
                || (explores && finding.kind() == FindingKind.UNCAUGHT_FAILURE)
                || (finding.entry().coroutineId() == null && finding.failure() instanceof AssertionError);
    }
}
