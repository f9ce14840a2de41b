package dev.fermata.probes.internal.diagnosis;

import static java.util.Objects.requireNonNull;

import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.Dump;
import dev.fermata.probes.internal.model.DumpMetadata;
import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.WaitEntry;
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
import org.jspecify.annotations.Nullable;

/** All that is wrong in a dump: what it has recorded, what its waits show, and who merely waits behind that. */
public final class Diagnosis {
    private static final int MAX_OTHER_LINES = 4;

    private final Dump dump;
    private final List<FindingEntry> findings = new ArrayList<>();

    /** By the id of each member. */
    private final Map<Long, Stall> stalls = new HashMap<>();

    private @Nullable Waiters waiters;

    private Diagnosis(Dump dump) {
        this.dump = dump;
        Set<List<?>> named = new HashSet<>();
        dump.findings().forEach(finding -> named.add(Arrays.asList(finding.kind(), finding.coroutineId())));
        List<FindingEntry> derived = new ArrayList<>();
        for (Stall stall : Stall.findAll(dump.coroutines())) {
            stall.members().forEach(member -> stalls.putIfAbsent(member.id(), stall));
            if (stall.members().stream()
                    .noneMatch(member ->
                            named.contains(Arrays.asList(stall.finding().kind(), member.id())))) {
                derived.add(stall.finding());
            }
        }
        // Findings that a converted dump has recorded were made from all of it, before any filter.
        if (!dump.header().source().equals(DumpMetadata.OWN_SOURCE)
                && dump.findings().isEmpty()) {
            derived.addAll(StackFindings.starvedPools(dump.coroutines()));
            derived.addAll(StackFindings.blockedLoops(dump.coroutines()));
        }
        findings.addAll(derived);
        findings.addAll(dump.findings());
    }

    public static Diagnosis of(Dump dump) {
        return new Diagnosis(dump);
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
        return finding.isStall() && dump.hasThreads() ? stalls.get(finding.coroutineId()) : null;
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
        if (!dump.hasThreads()) {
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
        return worstFirst().stream()
                .filter(this::goesOn)
                .findFirst()
                .map(finding -> "Cause: " + finding.message() + at(finding) + ".")
                .orElseGet(() -> waiters().longestQueue());
    }

    /** Whether its subject is still waiting at its line. */
    private boolean goesOn(FindingEntry finding) {
        CoroutineEntry subject = waiters().entry(finding.coroutineId());
        return finding.isFailing()
                && subject != null
                && subject.waitingOn() != null
                && (subject.isThread() || subject.isBlocked())
                && finding.location() != null
                && subject.stack().contains(finding.location());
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
