package dev.fermata.probes.internal.view;

import dev.fermata.probes.internal.model.Dump;
import dev.fermata.probes.internal.model.DumpMetadata;
import dev.fermata.probes.internal.model.FindingEntry;
import java.util.Comparator;
import java.util.List;

/** A whole dump as text: what is wrong first, and then the tree. */
public final class DumpView {
    static final String HOW_TO_UNFOLD = "--all shows them.";

    private DumpView() {}

    public static void draw(Dump dump, boolean allFrames, TextOutput output) {
        draw(dump, FrameworkFold.of(dump), allFrames, output);
    }

    public static void draw(Dump dump, FrameworkFold fold, boolean allFrames, TextOutput output) {
        drawSummary(dump, Integer.MAX_VALUE, output);
        output.endLine();
        TreeView.draw(fold.shown(), allFrames, output);
        fold.drawSummary(HOW_TO_UNFOLD, output);
    }

    /** The heading, and the worst findings. */
    static void drawSummary(Dump dump, int maxFindings, TextOutput output) {
        drawHeading(dump, output);
        List<FindingEntry> findings = worstFirst(dump.findingsWithDeadlocks());
        for (FindingEntry finding : findings.subList(0, Math.min(maxFindings, findings.size()))) {
            output.endLine();
            FindingView.draw(finding, output);
        }
        if (findings.size() > maxFindings) {
            output.line("... and " + TextOutput.count(findings.size() - maxFindings, "more finding"));
        }
    }

    /** What the dump is of, and then each note on a line. */
    static void drawHeading(Dump dump, TextOutput output) {
        List<FindingEntry> findings = dump.findingsWithDeadlocks();
        DumpMetadata header = dump.header();
        output.add(
                TextOutput.Style.BOLD,
                TextOutput.count(dump.coroutines().size(), header.source().equals("jcmd") ? "thread" : "coroutine")
                        + ", " + TextOutput.count(findings.size(), "finding"));
        output.line((header.pid() == null ? "" : ", process " + header.pid())
                + (header.capturedAt() == null ? "" : ", at " + header.capturedAt()));
        header.notes().forEach(note -> output.line("Note: " + note));
        if (dump.droppedFindings() > 0) {
            output.line(
                    "Note: " + TextOutput.count(dump.droppedFindings(), "more finding") + " did not fit the buffer.");
        }
    }

    static List<FindingEntry> worstFirst(List<FindingEntry> findings) {
        return findings.stream()
                .sorted(Comparator.comparingInt(
                        finding -> finding.kind().equals("DEADLOCK") ? 0 : finding.isFailing() ? 1 : 2))
                .toList();
    }
}
