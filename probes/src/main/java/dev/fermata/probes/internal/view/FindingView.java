package dev.fermata.probes.internal.view;

import static java.util.Objects.requireNonNullElse;

import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.FindingEntry;
import java.util.List;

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
        output.line(finding.count() > 1 ? " (" + TextOutput.count(finding.count(), "time") + ")" : "");
        String location = finding.location();
        if (location != null) {
            output.add("  at ").add(TextOutput.Style.CYAN, location).endLine();
        }
        List<String> path = finding.path();
        if (path.size() > MAX_PATH) {
            output.line("  in " + path.get(0) + " > ... > "
                    + String.join(" > ", path.subList(path.size() - MAX_PATH + 2, path.size())));
        } else if (!path.isEmpty()) {
            output.line("  in " + String.join(" > ", path));
        } else if (finding.coroutineId() != null) {
            output.line("  in " + requireNonNullElse(finding.coroutineName(), CoroutineEntry.DEFAULT_KIND) + "#"
                    + Math.abs(finding.coroutineId()));
        }
        details.forEach(detail -> output.line("  " + detail));
        if (finding.remedy() != null) {
            output.line("  " + finding.remedy());
        }
    }
}
