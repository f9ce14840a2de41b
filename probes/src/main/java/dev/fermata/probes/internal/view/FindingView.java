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
        return Screen.capture(screen -> draw(finding, screen));
    }

    public static void draw(FindingEntry finding, Screen screen) {
        screen.add(finding.isFailing() ? Screen.Style.RED : Screen.Style.YELLOW, finding.kind())
                .add("  " + finding.message());
        screen.line(finding.count() > 1 ? " (" + Screen.count(finding.count(), "time") + ")" : "");
        String location = finding.location();
        if (location != null) {
            screen.add("  at ").add(Screen.Style.CYAN, location).endLine();
        }
        List<String> path = finding.path();
        if (path.size() > MAX_PATH) {
            screen.line("  in " + path.get(0) + " > ... > "
                    + String.join(" > ", path.subList(path.size() - MAX_PATH + 2, path.size())));
        } else if (!path.isEmpty()) {
            screen.line("  in " + String.join(" > ", path));
        } else if (finding.coroutineId() != null) {
            screen.line("  in " + requireNonNullElse(finding.coroutineName(), CoroutineEntry.DEFAULT_KIND) + "#"
                    + finding.coroutineId());
        }
        if (finding.remedy() != null) {
            screen.line("  " + finding.remedy());
        }
    }
}
