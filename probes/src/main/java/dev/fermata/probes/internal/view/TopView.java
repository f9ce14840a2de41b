package dev.fermata.probes.internal.view;

import dev.fermata.probes.internal.model.CoroutineForest;
import dev.fermata.probes.internal.model.Dump;
import dev.fermata.probes.internal.model.Plural;
import dev.fermata.probes.internal.model.TimeFormat;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One screen of a live view: the findings, and the groups of coroutines, those that have waited longest first. */
public final class TopView {
    private static final int MAX_LINES_OF_GROUP = 2;

    private TopView() {}

    public static void draw(
            @Nullable Dump previous, Dump current, Function<Dump, FrameworkFold> folding, int rows, TextOutput output) {
        FrameworkFold fold = folding.apply(current);
        DumpView.drawSummary(current, Math.max(1, rows / 10), output);
        fold.drawSummary(DumpView.HOW_TO_UNFOLD, output);
        output.endLine();
        output.add(TextOutput.Style.BOLD, "   COUNT  CHANGE    WAITED  COROUTINES AND THREADS")
                .endLine();
        Map<CoroutineGroup.Key, CoroutineGroup> groups = CoroutineGroup.of(fold.shown());
        Map<CoroutineGroup.Key, CoroutineGroup> earlier = previous == null
                ? groups
                : CoroutineGroup.of(folding.apply(previous).shown());
        CoroutineForest forest = new CoroutineForest(current.coroutines());
        List<CoroutineGroup> sorted = groups.values().stream()
                .sorted(Comparator.comparingLong(CoroutineGroup::longestWaitMillis)
                        .reversed())
                .toList();
        for (int i = 0; i < sorted.size(); i++) {
            if (output.linesWritten() + MAX_LINES_OF_GROUP >= rows) {
                output.line("   ... and " + Plural.count(sorted.size() - i, "more group"));
                return;
            }
            CoroutineGroup group = sorted.get(i);
            int change = group.members().size() - CoroutineGroup.sizeIn(earlier, group.key());
            long waited = group.longestWaitMillis();
            output.add(String.format(
                    Locale.ROOT,
                    "%,8d %7s %9s  ",
                    group.members().size(),
                    change == 0 ? "" : String.format(Locale.ROOT, "%+,d", change),
                    waited < 0 ? "" : TimeFormat.format(waited)));
            group.draw(forest, " ".repeat(30), output);
        }
    }
}
