package dev.fermata.probes.internal.view;

import dev.fermata.probes.internal.model.Dump;
import dev.fermata.probes.internal.model.Forest;
import dev.fermata.probes.internal.model.Times;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One screen of a live view: the findings, and the groups of coroutines, those that have waited longest first. */
public final class TopView {
    private static final int MAX_LINES_OF_GROUP = 2;

    private TopView() {}

    public static void draw(@Nullable Dump previous, Dump current, int rows, Screen screen) {
        DumpView.drawSummary(current, Math.max(1, rows / 10), screen);
        screen.endLine();
        screen.add(Screen.Style.BOLD, "   COUNT  CHANGE    WAITED  COROUTINES").endLine();
        Map<Group.Key, Group> groups = Group.of(current.coroutines());
        Map<Group.Key, Group> earlier = previous == null ? groups : Group.of(previous.coroutines());
        Forest forest = new Forest(current.coroutines());
        List<Group> sorted = groups.values().stream()
                .sorted(Comparator.comparingLong(Group::longestWaitMillis).reversed())
                .toList();
        for (int i = 0; i < sorted.size(); i++) {
            if (screen.linesWritten() + MAX_LINES_OF_GROUP >= rows) {
                screen.line("   ... and " + Screen.count(sorted.size() - i, "more group"));
                return;
            }
            Group group = sorted.get(i);
            int change = group.members().size() - Group.sizeIn(earlier, group.key());
            long waited = group.longestWaitMillis();
            screen.add(String.format(
                    Locale.ROOT,
                    "%,8d %7s %9s  ",
                    group.members().size(),
                    change == 0 ? "" : String.format(Locale.ROOT, "%+,d", change),
                    waited < 0 ? "" : Times.format(waited)));
            group.draw(forest, " ".repeat(30), screen);
        }
    }
}
