package dev.fermata.probes.internal.findings.rules;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.fermata.probes.FindingKind;
import dev.fermata.probes.internal.diagnosis.WaitCycle;
import dev.fermata.probes.internal.findings.log.LiveFinding;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.model.TimeFormat;
import dev.fermata.probes.internal.subjects.Remedy;
import dev.fermata.probes.internal.subjects.Subject;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Coroutines wait for one another, or for something that will not come. */
final class DeadlockRule extends Rule {
    /** The cycles of the last review, each as its members' ids and turns. */
    private Set<List<Long>> suspects = Set.of();

    DeadlockRule(RuleContext context) {
        super(context);
    }

    /** The tree changes while it is read, so a cycle counts only once it has stood, unmoved, through two reviews. */
    @Override
    void onReview(boolean last) {
        if (context.reviewsByItself()) {
            Set<List<Long>> standing = new HashSet<>();
            findCycles(cycle -> {
                List<Long> mark = cycle.members().stream()
                        .flatMap(member -> Stream.of(member.id(), requireNonNullElse(member.turn(), -1L)))
                        .toList();
                standing.add(mark);
                return suspects.contains(mark);
            });
            suspects = standing;
        }
    }

    /** Reports the cycles that pass the test, and returns whether there were any. */
    boolean findCycles(Predicate<WaitCycle> counts) {
        List<CoroutineEntry> waiting = new ArrayList<>();
        Map<Long, Object> handles = new HashMap<>();
        context.source().walk(false, job -> {
            if (job.waitsForOtherJobs()) {
                waiting.add(job.toEntry(false));
                handles.put(job.id(), job.handle());
            }
        });
        List<WaitCycle> cycles =
                WaitCycle.findAll(waiting).stream().filter(counts).toList();
        for (WaitCycle cycle : cycles) {
            Subject first = context.describe(
                    requireNonNull(handles.get(cycle.members().get(0).id())));
            FindingEntry finding = cycle.toFinding(first.stack(), first.path());
            context.log().update(new LiveFinding(finding, null), finding.message());
        }
        return !cycles.isEmpty();
    }

    /** Follows the waits from the given job to the one that waits for no other job, and reports that one. */
    void nothingCanProvide(Object from, Duration idle) {
        Map<Long, Subject> jobs = new HashMap<>();
        context.source().walk(false, job -> jobs.put(job.id(), job));
        Subject stuck = context.describe(from);
        for (int steps = jobs.size(); steps > 0 && stuck.waitsForOtherJobs(); steps--) {
            Subject next = jobs.get(requireNonNull(stuck.toEntry(false).waitingOn())
                    .coroutineIds()
                    .get(0));
            if (next == null
                    || (next.turn() < 0
                            && !next.waitsForOtherJobs()
                            && stuck.turn() >= 0
                            && !next.state().equals("NEW"))) {
                break;
            }
            stuck = next;
        }
        CoroutineEntry entry = stuck.toEntry(false);
        String subject =
                entry.waitingOn() == null ? "something" : entry.waitingOn().description();
        report(
                FindingKind.DEADLOCK,
                stuck.handle(),
                entry.label() + " waits for " + subject + ", and nothing has happened for "
                        + TimeFormat.format(idle.toMillis()) + " of real time",
                context.word(stuck.waitKind().equals("CANCELLATION") ? Remedy.NEVER_CANCELLED : Remedy.NEVER_PROVIDED),
                stuck.stack());
    }
}
