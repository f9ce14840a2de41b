package dev.fermata.probes.internal.view;

import dev.fermata.probes.internal.diagnosis.Diagnosis;
import dev.fermata.probes.internal.format.AtomicFile;
import dev.fermata.probes.internal.format.DumpReader;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.Dump;
import dev.fermata.probes.internal.model.DumpMetadata;
import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.model.Plural;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;

/** A whole dump as text: what is wrong first, and then the tree. */
public final class DumpView {
    static final String HOW_TO_UNFOLD = "--all shows them.";

    private DumpView() {}

    /** What {@code show} would print of the dump that is written. */
    public static String textOf(AtomicFile.Content dumping) {
        try {
            ByteArrayOutputStream json = new ByteArrayOutputStream();
            dumping.writeTo(json);
            Dump dump = DumpReader.read(new ByteArrayInputStream(json.toByteArray()));
            return TextOutput.capture(output -> draw(dump, false, output));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public static void draw(Dump dump, boolean allFrames, TextOutput output) {
        Diagnosis diagnosis = Diagnosis.of(dump);
        draw(diagnosis, FrameworkFold.of(dump.coroutines(), diagnosis.findings()), allFrames, output);
    }

    public static void draw(Diagnosis diagnosis, FrameworkFold fold, boolean allFrames, TextOutput output) {
        drawSummary(diagnosis, Integer.MAX_VALUE, output);
        output.endLine();
        TreeView.draw(fold.shown(), allFrames, output);
        fold.drawSummary(HOW_TO_UNFOLD, output);
    }

    /** The cause, the heading, and the worst findings. */
    public static void drawSummary(Dump dump, int maxFindings, TextOutput output) {
        drawSummary(Diagnosis.of(dump), maxFindings, output);
    }

    private static void drawSummary(Diagnosis diagnosis, int maxFindings, TextOutput output) {
        drawLead(diagnosis, output);
        drawHeading(diagnosis, output);
        List<FindingEntry> findings = diagnosis.worstFirst();
        for (FindingEntry finding : findings.subList(0, Math.min(maxFindings, findings.size()))) {
            output.endLine();
            FindingView.draw(finding, diagnosis.detailsOf(finding), output);
        }
        if (findings.size() > maxFindings) {
            output.line("... and " + Plural.count(findings.size() - maxFindings, "more finding"));
        }
    }

    static void drawLead(Diagnosis diagnosis, TextOutput output) {
        String lead = diagnosis.lead();
        if (lead != null) {
            output.add(diagnosis.fails() ? TextOutput.Style.RED : TextOutput.Style.YELLOW, lead)
                    .endLine();
        }
    }

    /** What the dump is of, and then each note on a line. */
    static void drawHeading(Diagnosis diagnosis, TextOutput output) {
        Dump dump = diagnosis.dump();
        DumpMetadata header = dump.header();
        output.add(
                TextOutput.Style.BOLD,
                counts(dump) + ", " + Plural.count(diagnosis.findings().size(), "finding"));
        output.line((header.pid() == null ? "" : ", process " + header.pid())
                + (header.capturedAt() == null ? "" : ", at " + header.capturedAt()));
        header.notes().forEach(note -> output.line("Note: " + note));
        if (dump.droppedFindings() > 0) {
            output.line("Note: " + Plural.count(dump.droppedFindings(), "more finding") + " did not fit the buffer.");
        }
    }

    /** Such as {@code 3 coroutines, 12 threads}. */
    static String counts(Dump dump) {
        long threads =
                dump.coroutines().stream().filter(CoroutineEntry::isThread).count();
        long jobs = dump.coroutines().stream().filter(CoroutineEntry::isJob).count();
        if (threads == 0) {
            return Plural.count(jobs, "coroutine");
        }
        return (jobs == 0 ? "" : Plural.count(jobs, "coroutine") + ", ") + Plural.count(threads, "thread");
    }
}
