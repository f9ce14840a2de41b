package dev.fermata.probes.internal.view;

import static java.util.Objects.requireNonNullElse;

import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.model.Plural;
import java.util.List;
import java.util.stream.Stream;

/** A finding as text: what happened, where, and what to do. */
public final class FindingView {
    private static final int MAX_PATH = 8;

    private FindingView() {}

    public static String text(FindingEntry finding) {
        return TextOutput.capture(output -> draw(finding, List.of(), output));
    }

    public static void draw(FindingEntry finding, List<String> details, TextOutput output) {
        output.add(finding.isFailing() ? TextOutput.Style.RED : TextOutput.Style.YELLOW, finding.kind())
                .add("  " + finding.message());
        output.line(finding.count() > 1 ? " (" + Plural.count(finding.count(), "time") + ")" : "");
        String location = finding.location();
        if (location != null) {
            output.add("  at ").add(TextOutput.Style.CYAN, location).endLine();
        }
        List<String> path = pathOf(finding);
        if (!path.isEmpty()) {
            output.line("  in " + String.join(" > ", path));
        }
        details.forEach(detail -> output.line("  " + detail));
        if (finding.remedy() != null) {
            output.line("  " + finding.remedy());
        }
    }

    /** The labels down to the finding's subject, with the middle of a long path left out. Empty if it has no subject. */
    static List<String> pathOf(FindingEntry finding) {
        List<String> path = finding.path();
        if (path.size() > MAX_PATH) {
            return Stream.concat(Stream.of(path.get(0), "..."), path.stream().skip(path.size() - MAX_PATH + 2L))
                    .toList();
        }
        if (!path.isEmpty() || finding.coroutineId() == null) {
            return path;
        }
        return List.of(requireNonNullElse(finding.coroutineName(), CoroutineEntry.DEFAULT_KIND) + "#"
                + Math.abs(finding.coroutineId()));
    }
}
