package dev.fermata.probes.internal.view;

import dev.fermata.probes.internal.model.Dump;
import dev.fermata.probes.internal.model.DumpHeader;
import dev.fermata.probes.internal.model.FindingEntry;
import java.util.Comparator;
import java.util.List;

/** A whole dump as text: what is wrong first, and then the tree. */
public final class DumpView {
    private DumpView() {}

    public static void draw(Dump dump, boolean allFrames, Screen screen) {
        drawSummary(dump, Integer.MAX_VALUE, screen);
        screen.endLine();
        TreeView.draw(dump.coroutines(), allFrames, screen);
    }

    /** The heading, and the worst findings. */
    static void drawSummary(Dump dump, int maxFindings, Screen screen) {
        drawHeading(dump, screen);
        List<FindingEntry> findings = worstFirst(dump.findingsWithDeadlocks());
        for (FindingEntry finding : findings.subList(0, Math.min(maxFindings, findings.size()))) {
            screen.endLine();
            FindingView.draw(finding, screen);
        }
        if (findings.size() > maxFindings) {
            screen.line("... and " + Screen.count(findings.size() - maxFindings, "more finding"));
        }
    }

    /** What the dump is of, and then each note on a line. */
    static void drawHeading(Dump dump, Screen screen) {
        List<FindingEntry> findings = dump.findingsWithDeadlocks();
        DumpHeader header = dump.header();
        screen.add(
                Screen.Style.BOLD,
                Screen.count(dump.coroutines().size(), header.source().equals("jcmd") ? "thread" : "coroutine") + ", "
                        + Screen.count(findings.size(), "finding"));
        screen.line((header.pid() == null ? "" : ", process " + header.pid())
                + (header.capturedAt() == null ? "" : ", at " + header.capturedAt()));
        header.notes().forEach(note -> screen.line("Note: " + note));
        if (dump.droppedFindings() > 0) {
            screen.line("Note: " + Screen.count(dump.droppedFindings(), "more finding") + " did not fit the buffer.");
        }
    }

    static List<FindingEntry> worstFirst(List<FindingEntry> findings) {
        return findings.stream()
                .sorted(Comparator.comparingInt(
                        finding -> finding.kind().equals("DEADLOCK") ? 0 : finding.isFailing() ? 1 : 2))
                .toList();
    }
}
