package dev.fermata.probes.internal.view;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.fermata.probes.internal.diagnosis.Diagnosis;
import dev.fermata.probes.internal.diagnosis.WaitCycle;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.CoroutineForest;
import dev.fermata.probes.internal.model.Dump;
import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.PlainText;
import dev.fermata.probes.internal.model.TimeFormat;
import dev.fermata.probes.internal.model.WaitEntry;
import java.io.IOException;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Writes the JSON from which the script of an {@link HtmlPage} draws. */
final class PageData {
    private final Diagnosis diagnosis;
    private final Dump dump;
    private final boolean hasThreads;
    private final JsonGenerator json;

    /** Most stacks recur thousands of times, so each is written once and known by its number. */
    private final Map<List<String>, Integer> stacks = new LinkedHashMap<>();

    PageData(Diagnosis diagnosis, JsonGenerator json) {
        this.diagnosis = diagnosis;
        this.dump = diagnosis.dump();
        this.hasThreads = dump.hasThreads();
        this.json = json;
    }

    void write(List<Dump> dumps, FrameworkFold fold, boolean allFrames) throws IOException {
        json.writeStartObject();
        json.writeStringField(
                "later",
                TextOutput.capture(output -> DiffView.drawLaterDumps(dumps, output))
                        .strip());
        text("lead", diagnosis.lead());
        json.writeStringField("heading", TextOutput.capture(output -> DumpView.drawHeading(diagnosis, output)));
        json.writeBooleanField("allFrames", allFrames);
        writeFindings();
        writeEntries("shown", fold.shown());
        writeEntries("folded", leftOutBy(fold));
        text("foldedCounts", fold.counts());
        writeStacks();
        json.writeEndObject();
    }

    private List<CoroutineEntry> leftOutBy(FrameworkFold fold) {
        if (fold.shown().size() == dump.coroutines().size()) {
            return List.of();
        }
        Set<Long> shown = fold.shown().stream().map(CoroutineEntry::id).collect(Collectors.toSet());
        return dump.coroutines().stream()
                .filter(entry -> !shown.contains(entry.id()))
                .toList();
    }

    private void writeFindings() throws IOException {
        Map<String, Long> idsByLabel = idsOfLabelsInPaths();
        json.writeArrayFieldStart("findings");
        for (FindingEntry finding : diagnosis.worstFirst()) {
            json.writeStartObject();
            text("kind", finding.kind());
            json.writeBooleanField("failing", finding.isFailing());
            text("message", finding.message());
            json.writeNumberField("count", finding.count());
            text("location", finding.location());
            text("remedy", finding.remedy());
            texts("details", diagnosis.detailsOf(finding));
            texts("subjects", diagnosis.subjectsOf(finding));
            text("ifAbsent", whyAbsent(finding));
            json.writeNumberField("stack", numberOf(finding.stack()));
            writePath(finding, idsByLabel);
            WaitCycle cycle = diagnosis.cycleOf(finding);
            if (cycle != null) {
                writeCycle(cycle);
            }
            json.writeEndObject();
        }
        json.writeEndArray();
    }

    /** A finding has only labels for its subject's ancestors. In a test it may know a thread only by its name, which counts if no other has it. */
    private Map<String, Long> idsOfLabelsInPaths() {
        Set<String> labels = new HashSet<>();
        diagnosis.findings().forEach(finding -> labels.addAll(FindingView.pathOf(finding)));
        Map<String, Long> ids = new HashMap<>();
        Set<String> ambiguous = new HashSet<>();
        for (CoroutineEntry entry : dump.coroutines()) {
            for (String label :
                    entry.isThread() ? List.of(entry.label(), entry.nameOrKind()) : List.of(entry.label())) {
                if (labels.contains(label) && ids.put(label, entry.id()) != null) {
                    ambiguous.add(label);
                }
            }
        }
        ids.keySet().removeAll(ambiguous);
        return ids;
    }

    /** What to say if the finding's subject has no row. */
    private String whyAbsent(FindingEntry finding) {
        Long id = finding.coroutineId();
        if (id == null || (id < 0 && !hasThreads)) {
            return "has no row here";
        }
        return CoroutineFilter.wasAppliedTo(dump) ? "has ended, or the filter leaves it out" : "has ended";
    }

    private void writePath(FindingEntry finding, Map<String, Long> idsByLabel) throws IOException {
        List<String> path = FindingView.pathOf(finding);
        json.writeArrayFieldStart("path");
        for (int i = 0; i < path.size(); i++) {
            Long known = i == path.size() - 1 ? finding.coroutineId() : null;
            json.writeStartObject();
            text("label", path.get(i));
            text("id", known != null ? known : idsByLabel.get(path.get(i)));
            json.writeEndObject();
        }
        json.writeEndArray();
    }

    private void writeCycle(WaitCycle cycle) throws IOException {
        json.writeArrayFieldStart("cycle");
        for (CoroutineEntry member : cycle.members()) {
            json.writeStartObject();
            text("id", member.id());
            text("kind", member.kind());
            text("line", Frames.userLine(member.stack()));
            text("step", WaitCycle.stepFrom(member));
            json.writeEndObject();
        }
        json.writeEndArray();
    }

    private void writeEntries(String field, List<CoroutineEntry> entries) throws IOException {
        SubtreeNumbering shapes = new SubtreeNumbering(new CoroutineForest(entries));
        json.writeArrayFieldStart(field);
        for (CoroutineEntry entry : entries) {
            writeEntry(entry, shapes.of(entry));
        }
        json.writeEndArray();
    }

    private void writeEntry(CoroutineEntry entry, int shape) throws IOException {
        json.writeStartObject();
        text("id", entry.id());
        text("label", entry.label());
        text("parent", entry.parentId());
        text("name", entry.nameOrKind());
        text("state", entry.state());
        text("dispatcher", entry.dispatcher());
        text("age", entry.ageMillis() == null ? null : TimeFormat.format(entry.ageMillis()));
        text("scopes", entry.scopes().isEmpty() ? null : String.join(" > ", entry.scopes()));
        text("launchedAt", Frames.userLine(entry.launchedAt()));
        json.writeNumberField("shape", shape);
        json.writeNumberField("stack", numberOf(entry.stack()));
        WaitEntry wait = entry.waitingOn();
        if (wait != null) {
            text("verb", TreeView.verbOf(wait));
            text("waitsFor", wait.description());
            text("waited", wait.forMillis() == null ? null : TimeFormat.format(wait.forMillis()));
            if (!wait.kind().equals(WaitEntry.CHILDREN) && !wait.coroutineIds().isEmpty()) {
                json.writeBooleanField("held", wait.isHeld());
                texts("on", wait.coroutineIds());
            }
        }
        json.writeEndObject();
    }

    private void writeStacks() throws IOException {
        json.writeArrayFieldStart("stacks");
        for (List<String> stack : stacks.keySet()) {
            json.writeStartArray();
            for (StackPart part : StackPart.split(stack)) {
                json.writeStartObject();
                text("summary", part.summary());
                texts("frames", part.frames());
                json.writeEndObject();
            }
            json.writeEndArray();
        }
        json.writeEndArray();
    }

    /** Ids go as text too, since JavaScript's numbers cannot hold every long. */
    private void text(String field, @Nullable Object value) throws IOException {
        if (value != null) {
            json.writeStringField(field, PlainText.of(value.toString()));
        }
    }

    private void texts(String field, Collection<?> values) throws IOException {
        json.writeArrayFieldStart(field);
        for (Object value : values) {
            json.writeString(PlainText.of(value.toString()));
        }
        json.writeEndArray();
    }

    private int numberOf(List<String> stack) {
        return stacks.computeIfAbsent(stack, unseen -> stacks.size());
    }
}
