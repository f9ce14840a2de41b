package dev.fermata.probes.internal.view;

import dev.fermata.probes.internal.diagnosis.Diagnosis;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.CoroutineForest;
import dev.fermata.probes.internal.model.Dump;
import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.model.WaitEntry;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;

/** Two dumps compared. A leak shows as a group that grows, and a hang as one that has not moved. */
public final class DiffView {
    private DiffView() {}

    public static void draw(Dump before, Dump after, TextOutput output) {
        draw(List.of(before, after), output);
    }

    /** Compares the first with the last. What has not moved has not in any of them. */
    public static void draw(List<Dump> dumps, TextOutput output) {
        Dump before = dumps.get(0);
        Dump after = dumps.get(dumps.size() - 1);
        DumpView.drawLead(Diagnosis.of(after), output);
        output.add(
                        TextOutput.Style.BOLD,
                        String.format(
                                Locale.ROOT,
                                "%s, then %s",
                                DumpView.counts(before),
                                after.hasThreads()
                                        ? DumpView.counts(after)
                                        : String.format(
                                                Locale.ROOT,
                                                "%,d",
                                                after.coroutines().size())))
                .endLine();
        drawNewFindings(before, after, output);
        Map<CoroutineGroup.Key, CoroutineGroup> earlier = CoroutineGroup.of(active(before));
        Map<CoroutineGroup.Key, CoroutineGroup> later = CoroutineGroup.of(active(after));
        CoroutineForest forest = new CoroutineForest(after.coroutines());
        drawChanges("Grew", later, earlier, 1, forest, output);
        drawChanges("Shrank", earlier, later, -1, new CoroutineForest(before.coroutines()), output);
        output.endLine();
        drawUnmoved(dumps, output);
    }

    private static List<CoroutineEntry> active(Dump dump) {
        return dump.coroutines().stream()
                .filter(entry -> !ThreadFold.isFolded(entry))
                .toList();
    }

    /** What {@code show} adds if a file has several dumps, after it has drawn the first. */
    public static void drawLaterDumps(List<Dump> dumps, TextOutput output) {
        if (dumps.size() < 2) {
            return;
        }
        output.endLine();
        output.add(
                        TextOutput.Style.BOLD,
                        "That was the first dump in the file. Compared with the "
                                + (dumps.size() == 2 ? "second:" : (dumps.size() - 1) + " later ones:"))
                .endLine();
        drawNewFindings(dumps.get(0), dumps.get(dumps.size() - 1), output);
        output.endLine();
        drawUnmoved(dumps, output);
    }

    private static void drawUnmoved(List<Dump> dumps, TextOutput output) {
        Dump last = dumps.get(dumps.size() - 1);
        if (dumps.stream()
                        .map(dump -> dump.header().pid())
                        .filter(Objects::nonNull)
                        .distinct()
                        .count()
                > 1) {
            output.line("The dumps are of different processes, so no coroutine is in both.");
            return;
        }
        List<CoroutineEntry> still = active(last);
        for (Dump earlier : dumps.subList(0, dumps.size() - 1)) {
            still = unmoved(earlier, still);
        }
        CoroutineForest forest = new CoroutineForest(last.coroutines());
        Collection<CoroutineGroup> unmoved = CoroutineGroup.of(still).values();
        output.add(TextOutput.Style.BOLD, "Has not moved:").line(unmoved.isEmpty() ? " nothing" : "");
        for (CoroutineGroup group : unmoved) {
            group.draw(
                    forest,
                    " ".repeat(12),
                    output.add(
                            String.format(Locale.ROOT, "%,8d  ", group.members().size())));
        }
    }

    private static void drawNewFindings(Dump before, Dump after, TextOutput output) {
        Map<List<?>, Long> counts = new HashMap<>();
        Diagnosis.of(before).findings().forEach(finding -> counts.merge(identity(finding), finding.count(), Math::max));
        Diagnosis diagnosis = Diagnosis.of(after);
        List<FindingEntry> fresh = diagnosis.worstFirst().stream()
                .filter(finding -> finding.count() > counts.getOrDefault(identity(finding), 0L))
                .toList();
        if (!fresh.isEmpty()) {
            output.endLine();
            output.add(TextOutput.Style.BOLD, "Findings that are new or have happened again:")
                    .endLine();
            fresh.forEach(finding -> FindingView.draw(finding, diagnosis.detailsOf(finding), output));
        }
    }

    private static List<?> identity(FindingEntry finding) {
        return Arrays.asList(finding.kind(), finding.location(), finding.remedy());
    }

    /** Draws the groups that are larger in {@code more} than in {@code fewer}, the greatest change first. */
    private static void drawChanges(
            String title,
            Map<CoroutineGroup.Key, CoroutineGroup> more,
            Map<CoroutineGroup.Key, CoroutineGroup> fewer,
            int sign,
            CoroutineForest forest,
            TextOutput output) {
        java.util.function.ToIntFunction<CoroutineGroup> change =
                group -> group.members().size() - CoroutineGroup.sizeIn(fewer, group.key());
        List<CoroutineGroup> changed = more.values().stream()
                .filter(group -> change.applyAsInt(group) > 0)
                .sorted(Comparator.comparingInt(change).reversed())
                .toList();
        output.endLine();
        output.add(TextOutput.Style.BOLD, title + ":").line(changed.isEmpty() ? " nothing" : "");
        for (CoroutineGroup group : changed) {
            int now = sign > 0 ? group.members().size() : CoroutineGroup.sizeIn(fewer, group.key());
            group.draw(
                    forest,
                    " ".repeat(12),
                    output.add(String.format(Locale.ROOT, "%+,8d  (now %,d) ", sign * change.applyAsInt(group), now)));
        }
    }

    /** A parent that only waits for its children, and a scope, are not expected to move. */
    private static List<CoroutineEntry> unmoved(Dump before, List<CoroutineEntry> after) {
        CoroutineForest earlier = new CoroutineForest(before.coroutines());
        return after.stream()
                .filter(entry -> {
                    CoroutineEntry was = earlier.get(entry.id());
                    WaitEntry wait = entry.waitingOn();
                    boolean couldMove = wait == null
                            ? !entry.stack().isEmpty()
                            : !wait.kind().equals(WaitEntry.CHILDREN);
                    return couldMove
                            && was != null
                            && Objects.equals(was.turn(), entry.turn())
                            && was.state().equals(entry.state())
                            && was.stack().equals(entry.stack())
                            && !waitIsYounger(was, entry);
                })
                .toList();
    }

    private static boolean waitIsYounger(CoroutineEntry was, CoroutineEntry now) {
        Long earlier = was.waitingOn() == null ? null : was.waitingOn().forMillis();
        Long later = now.waitingOn() == null ? null : now.waitingOn().forMillis();
        return earlier != null && later != null && later < earlier;
    }
}
