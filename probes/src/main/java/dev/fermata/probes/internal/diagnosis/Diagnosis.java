package dev.fermata.probes.internal.diagnosis;

import static java.util.Objects.requireNonNull;

import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.Dump;
import dev.fermata.probes.internal.model.DumpMetadata;
import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.WaitEntry;
import dev.fermata.probes.internal.model.WaitFrames;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** All that is wrong in a dump: what it has recorded, what its waits show, and who merely waits behind that. */
public final class Diagnosis {
    private static final int MAX_OTHER_LINES = 4;

    private final Dump dump;
    private final boolean hasThreads;
    private final List<FindingEntry> findings = new ArrayList<>();

    /** By the id of each member. */
    private final Map<Long, Stall> stalls = new HashMap<>();

    /** By the id of each member. Young ones too: in a test's dump, which has recorded its own, no time need have passed. */
    private final Map<Long, WaitCycle> cycles = new HashMap<>();

    /** By the kind and the subject of the finding. */
    private final Map<List<?>, List<CoroutineEntry>> threadsOfStackFindings = new HashMap<>();

    private @Nullable Waiters waiters;

    private Diagnosis(Dump dump) {
        this.dump = dump;
        this.hasThreads = dump.hasThreads();
        addStalls();
        if (!dump.header().source().equals(DumpMetadata.OWN_SOURCE)) {
            StackFindings.starvedPools(dump.coroutines()).forEach(this::add);
            StackFindings.blockedLoops(dump.coroutines()).forEach(this::add);
        }
        findings.addAll(dump.findings());
    }

    private void addStalls() {
        Set<List<?>> named = new HashSet<>();
        dump.findings().forEach(finding -> named.add(keyOf(finding)));
        List<WaitCycle> all = WaitCycle.findAll(dump.coroutines());
        all.forEach(cycle -> cycle.members().forEach(member -> cycles.put(member.id(), cycle)));
        // A recorded finding may have gone through another of the pool's workers.
        all.forEach(cycle -> Waiters.withFellowHolders(cycle.members()).forEach(id -> cycles.putIfAbsent(id, cycle)));
        for (Stall stall : Stall.findAll(dump.coroutines(), all)) {
            stall.members().forEach(member -> stalls.putIfAbsent(member.id(), stall));
            if (stall.members().stream()
                    .noneMatch(member ->
                            named.contains(Arrays.asList(stall.finding().kind(), member.id())))) {
                findings.add(stall.finding());
            }
        }
    }

    private void add(StackFindings.Found found) {
        threadsOfStackFindings.put(keyOf(found.finding()), found.threads());
        // Findings that a converted dump has recorded were made from all of it, before any filter.
        if (dump.findings().isEmpty()) {
            findings.add(found.finding());
        }
    }

    private static List<?> keyOf(FindingEntry finding) {
        return Arrays.asList(finding.kind(), finding.coroutineId());
    }

    public static Diagnosis of(Dump dump) {
        return new Diagnosis(dump);
    }

    public Dump dump() {
        return dump;
    }

    public List<FindingEntry> findings() {
        return findings;
    }

    public boolean fails() {
        return findings.stream().anyMatch(FindingEntry::isFailing);
    }

    public List<FindingEntry> worstFirst() {
        return findings.stream()
                .sorted(Comparator.comparingInt(finding -> finding.isStall() ? 0 : finding.isFailing() ? 1 : 2))
                .toList();
    }

    private Waiters waiters() {
        if (waiters == null) {
            waiters = new Waiters(dump.coroutines());
        }
        return waiters;
    }

    private @Nullable Stall stallOf(FindingEntry finding) {
        return finding.isStall() && hasThreads ? stalls.get(finding.coroutineId()) : null;
    }

    /** Whether it is a stall that the dump's waits still show. A recorded one may have been broken up since. */
    public boolean stands(FindingEntry finding) {
        return finding.isStall() && stalls.containsKey(finding.coroutineId());
    }

    /** Null if the finding is of another kind, or its cycle is not in the dump. */
    public @Nullable WaitCycle cycleOf(FindingEntry finding) {
        WaitCycle cycle = cycles.get(finding.coroutineId());
        return cycle != null && cycle.findingKind().equals(finding.kind()) ? cycle : null;
    }

    /** The ids of all that the finding is about. Some may have ended. */
    public Set<Long> subjectsOf(FindingEntry finding) {
        WaitCycle cycle = cycleOf(finding);
        Stall stall = stallOf(finding);
        Set<Long> ids = Waiters.withFellowHolders(
                cycle != null
                        ? cycle.members()
                        : stall != null
                                ? stall.members()
                                : threadsOfStackFindings.getOrDefault(keyOf(finding), List.of()));
        if (finding.coroutineId() != null) {
            ids.add(finding.coroutineId());
        }
        return ids;
    }

    /** The lines of a stall's other members, and who waits behind it. */
    public List<String> detailsOf(FindingEntry finding) {
        Stall stall = stallOf(finding);
        if (stall == null) {
            return List.of();
        }
        List<String> details = new ArrayList<>();
        Set<@Nullable String> lines = new HashSet<>(Collections.singleton(finding.location()));
        for (CoroutineEntry member : stall.members()) {
            String line = member.isPool() ? null : Frames.userLine(member.stack());
            if (line != null && lines.add(line) && details.size() < MAX_OTHER_LINES) {
                details.add(member.label() + " is at " + line);
            }
        }
        List<CoroutineEntry> behind = waiters().behind(stall.members());
        if (!behind.isEmpty()) {
            details.add("Waiting behind it: " + Waiters.counted(behind) + ".");
        }
        return details;
    }

    /** One sentence to lead a report with. Null if nothing seems stuck, or the dump is not of a whole JVM. */
    public @Nullable String lead() {
        if (!hasThreads) {
            return null;
        }
        Optional<FindingEntry> standing = findings.stream()
                .filter(finding -> stallOf(finding) != null)
                .limit(100)
                .max(Comparator.comparingInt(finding -> waiters()
                        .behind(requireNonNull(stallOf(finding)).members())
                        .size()));
        if (standing.isPresent()) {
            Stall stall = requireNonNull(stallOf(standing.get()));
            List<CoroutineEntry> behind = waiters().behind(stall.members());
            return "Cause: " + summaryOf(stall) + at(standing.get())
                    + (behind.isEmpty() ? "." : ", with " + Waiters.counted(behind) + " waiting behind it.");
        }
        List<CoroutineEntry> onThreads = dump.coroutines().stream()
                .filter(entry -> entry.isJob() && (entry.isBlocked() || isInABlockingCall(entry)))
                .toList();
        return worstFirst().stream()
                .filter(finding -> goesOn(finding, onThreads))
                .findFirst()
                .map(finding -> "Cause: " + finding.message() + at(finding) + ".")
                .orElseGet(() -> waiters().longestQueue());
    }

    /** Whether its subject is still waiting at its line, or another coroutine now keeps the same dispatcher there. */
    private boolean goesOn(FindingEntry finding, List<CoroutineEntry> onThreads) {
        CoroutineEntry subject = waiters().entry(finding.coroutineId());
        return finding.isFailing()
                && finding.location() != null
                && Stream.concat(
                                Stream.ofNullable(subject)
                                        .filter(entry ->
                                                entry.waitingOn() != null && (entry.isThread() || entry.isBlocked())),
                                onThreads.stream()
                                        .filter(entry ->
                                                finding.message().contains(" blocked " + entry.dispatcher() + " for ")))
                        .anyMatch(entry -> entry.stack().contains(finding.location()));
    }

    /** One that has begun its call since the threads were surveyed is listed as running. */
    private static boolean isInABlockingCall(CoroutineEntry job) {
        return job.waitingOn() == null && WaitFrames.waitIn(job.stack(), false) != null;
    }

    private static String summaryOf(Stall stall) {
        List<CoroutineEntry> members = stall.members();
        Optional<CoroutineEntry> pool =
                members.stream().filter(CoroutineEntry::isPool).findFirst();
        if (pool.isPresent()) {
            return requireNonNull(pool.get().waitingOn()).kind().equals(Stall.PINNED)
                    ? "every carrier of the virtual threads is pinned"
                    : "every worker of " + pool.get().label() + " waits for work that is queued behind it";
        }
        if (members.get(0).hasEnded()) {
            return members.get(0).label() + " has ended without releasing a lock, for which "
                    + members.get(1).label() + " waits";
        }
        WaitEntry wait = requireNonNull(members.get(0).waitingOn());
        if (wait.kind().equals("SEMAPHORE")) {
            return "every permit of " + wait.description() + " is held by a coroutine that cannot go on without one";
        }
        String first = members.get(0).label();
        return switch (members.size()) {
            case 1 -> first + " waits for what it holds itself";
            case 2 -> first + " and " + members.get(1).label() + " are in a deadlock";
            default -> first + " and " + (members.size() - 1) + " others are in a deadlock";
        };
    }

    private static String at(FindingEntry finding) {
        return finding.location() == null ? "" : " at " + finding.location();
    }
}
