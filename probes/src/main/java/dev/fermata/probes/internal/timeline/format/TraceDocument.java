package dev.fermata.probes.internal.timeline.format;

import dev.fermata.probes.internal.format.DumpException;
import dev.fermata.probes.internal.format.JsonCursor;
import dev.fermata.probes.internal.format.TraceHandler;
import dev.fermata.probes.internal.timeline.Lane;
import dev.fermata.probes.internal.timeline.Mark;
import dev.fermata.probes.internal.timeline.RecordingMetadata;
import dev.fermata.probes.internal.timeline.Span;
import dev.fermata.probes.internal.timeline.Timeline;
import java.io.EOFException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads the outermost object of a timeline, whose fields may come in any order. Of one that is cut it keeps the whole events. */
final class TraceDocument {
    private final JsonCursor json;
    private final TraceRecords records;
    private final List<Lane> lanes = new ArrayList<>();
    private final List<Span> spans = new ArrayList<>();
    private final List<Mark> marks = new ArrayList<>();
    private @Nullable String format;
    private @Nullable Long version;
    private @Nullable RecordingMetadata header;
    private @Nullable List<Boolean> events;

    /** Among a log's lines a damaged one may pass for other output, and then only the count tells. */
    private long written;

    private long met;

    TraceDocument(JsonCursor json) {
        this.json = json;
        records = new TraceRecords(json);
    }

    Timeline read() throws IOException {
        json.markKnown();
        try {
            json.document(this::field);
        } catch (DumpException | EOFException fault) {
            if (fault instanceof EOFException || json.isCutOff()) {
                return wholePart();
            }
            throw isOurs() || json.isBroken() ? fault : foreign();
        }
        if (!isOurs()) {
            throw foreign();
        }
        json.required(version, "\"version\"");
        json.required(events, "\"" + TraceHandler.EVENTS + "\"");
        return TimelineRepair.of(
                new Timeline(json.required(header, "\"recording\""), lanes, spans, marks), false, written - met);
    }

    private Timeline wholePart() throws DumpException {
        if (!isOurs() && lanes.isEmpty()) {
            throw foreign();
        }
        if (header == null || (spans.isEmpty() && marks.isEmpty())) {
            throw json.error("the timeline is cut off");
        }
        return TimelineRepair.of(new Timeline(header, lanes, spans, marks), true, written - met);
    }

    private boolean isOurs() {
        return TraceHandler.FORMAT.equals(format);
    }

    private static DumpException foreign() {
        return new DumpException("it is a trace-event file of another tool: it has no \"format\":\""
                + TraceHandler.FORMAT + "\". Perfetto may open it");
    }

    private void field(String name) throws IOException {
        switch (name) {
            case "format" -> format = json.text();
            case "version" -> version = json.number();
            case "spansAndMarks" -> written = json.number();
            case "recording" -> header = records.header();
            case TraceHandler.EVENTS -> events = json.list(this::event);
            default -> json.skip();
        }
        if (isOurs() && version != null) {
            json.requireVersion(version, TraceWriter.VERSION);
        }
    }

    private boolean event() throws IOException {
        json.object(field -> {
            if (field.equals("args")) {
                json.object(this::argument);
            } else {
                json.skip();
            }
        });
        return true;
    }

    private void argument(String name) throws IOException {
        met += name.equals("span") || name.equals("mark") ? 1 : 0;
        switch (name) {
            case "lane" -> lanes.add(records.lane());
            case "span" -> records.span().ifPresent(spans::add);
            case "mark" -> records.mark().ifPresent(marks::add);
            default -> json.skip();
        }
    }
}
