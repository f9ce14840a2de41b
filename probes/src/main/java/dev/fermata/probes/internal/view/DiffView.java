package dev.fermata.probes.internal.view;

import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.Dump;
import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.model.Forest;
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

    public static void draw(Dump before, Dump after, Screen screen) {
        screen.add(
                        Screen.Style.BOLD,
                        String.format(
                                Locale.ROOT,
                                "%s, then %,d",
                                Screen.count(before.coroutines().size(), "coroutine"),
                                after.coroutines().size()))
                .endLine();
        drawNewFindings(before, after, screen);
        Map<Group.Key, Group> earlier = Group.of(before.coroutines());
        Map<Group.Key, Group> later = Group.of(after.coroutines());
        Forest forest = new Forest(after.coroutines());
        drawChanges("Grew", later, earlier, 1, forest, screen);
        drawChanges("Shrank", earlier, later, -1, new Forest(before.coroutines()), screen);
        screen.endLine();
        if (!Objects.equals(before.header().pid(), after.header().pid())) {
            screen.line("The dumps are of different processes, so no coroutine is in both.");
            return;
        }
        Collection<Group> unmoved = Group.of(unmoved(before, after)).values();
        screen.add(Screen.Style.BOLD, "Has not moved:").line(unmoved.isEmpty() ? " nothing" : "");
        for (Group group : unmoved) {
            group.draw(
                    forest,
                    " ".repeat(12),
                    screen.add(
                            String.format(Locale.ROOT, "%,8d  ", group.members().size())));
        }
    }

    private static void drawNewFindings(Dump before, Dump after, Screen screen) {
        Map<List<?>, Long> counts = new HashMap<>();
        before.findingsWithDeadlocks().forEach(finding -> counts.merge(identity(finding), finding.count(), Math::max));
        List<FindingEntry> fresh = after.findingsWithDeadlocks().stream()
                .filter(finding -> finding.count() > counts.getOrDefault(identity(finding), 0L))
                .toList();
        if (!fresh.isEmpty()) {
            screen.endLine();
            screen.add(Screen.Style.BOLD, "Findings that are new or have happened again:")
                    .endLine();
            DumpView.worstFirst(fresh).forEach(finding -> FindingView.draw(finding, screen));
        }
    }

    private static List<?> identity(FindingEntry finding) {
        return Arrays.asList(finding.kind(), finding.location(), finding.remedy());
    }

    /** Draws the groups that are larger in {@code more} than in {@code fewer}, the greatest change first. */
    private static void drawChanges(
            String title,
            Map<Group.Key, Group> more,
            Map<Group.Key, Group> fewer,
            int sign,
            Forest forest,
            Screen screen) {
        java.util.function.ToIntFunction<Group> change =
                group -> group.members().size() - Group.sizeIn(fewer, group.key());
        List<Group> changed = more.values().stream()
                .filter(group -> change.applyAsInt(group) > 0)
                .sorted(Comparator.comparingInt(change).reversed())
                .toList();
        screen.endLine();
        screen.add(Screen.Style.BOLD, title + ":").line(changed.isEmpty() ? " nothing" : "");
        for (Group group : changed) {
            int now = sign > 0 ? group.members().size() : Group.sizeIn(fewer, group.key());
            group.draw(
                    forest,
                    " ".repeat(12),
                    screen.add(String.format(Locale.ROOT, "%+,8d  (now %,d) ", sign * change.applyAsInt(group), now)));
        }
    }

    /** A parent that only waits for its children, and a scope, are not expected to move. */
    private static List<CoroutineEntry> unmoved(Dump before, Dump after) {
        Forest earlier = new Forest(before.coroutines());
        return after.coroutines().stream()
                .filter(entry -> {
                    CoroutineEntry was = earlier.get(entry.id());
                    WaitEntry wait = entry.waitingOn();
                    boolean couldMove = wait == null
                            ? !entry.stack().isEmpty()
                            : !wait.kind().equals("CHILDREN");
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
