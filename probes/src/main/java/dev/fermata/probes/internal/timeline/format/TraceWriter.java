package dev.fermata.probes.internal.timeline.format;

import static dev.fermata.probes.internal.format.JsonOutput.optional;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.fermata.probes.internal.format.FindingJson;
import dev.fermata.probes.internal.format.JsonOutput;
import dev.fermata.probes.internal.format.TraceHandler;
import dev.fermata.probes.internal.timeline.Lane;
import dev.fermata.probes.internal.timeline.LaneIndex;
import dev.fermata.probes.internal.timeline.Mark;
import dev.fermata.probes.internal.timeline.Moment;
import dev.fermata.probes.internal.timeline.MomentOrder;
import dev.fermata.probes.internal.timeline.Origin;
import dev.fermata.probes.internal.timeline.RecordingMetadata;
import dev.fermata.probes.internal.timeline.Span;
import dev.fermata.probes.internal.timeline.Timeline;
import java.io.IOException;
import java.io.OutputStream;
import java.math.BigDecimal;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Writes a timeline as trace-event JSON, one event to a line. An event's own fields are for trace viewers, and all that
 * {@link TraceReader} needs is in its {@code args}.
 */
public final class TraceWriter {
    static final int VERSION = 1;

    private static final int PROCESS = 1;

    /** A viewer takes the thread whose id is the process's for the main one, so no lane has it. */
    private static final int NO_TRACK = PROCESS;

    private final Timeline timeline;
    private final JsonGenerator json;
    private final LaneIndex index;
    private final ViewerClock clock;
    private final Map<Long, Integer> tracks = new HashMap<>();
    private long arrows;

    private TraceWriter(Timeline timeline, JsonGenerator json) {
        this.timeline = timeline;
        this.json = json;
        index = new LaneIndex(timeline);
        clock = new ViewerClock(timeline);
        index.depthFirst().forEach(lane -> tracks.put(lane.id(), NO_TRACK + 1 + tracks.size()));
    }

    public static void write(Timeline timeline, OutputStream out) throws IOException {
        JsonGenerator json = JsonOutput.open(out);
        new TraceWriter(timeline, json).writeDocument();
        json.writeRaw('\n');
        json.close();
    }

    private void writeDocument() throws IOException {
        json.writeStartObject();
        json.writeStringField("format", TraceHandler.FORMAT);
        json.writeNumberField("version", VERSION);
        writeHeader(timeline.header());
        json.writeNumberField(
                "spansAndMarks", timeline.spans().size() + timeline.marks().size());
        json.writeArrayFieldStart(TraceHandler.EVENTS);
        beginMetadata("process_name", NO_TRACK);
        json.writeStringField("name", timeline.header().title());
        endObjects(2);
        for (Lane lane : timeline.lanes()) {
            writeLane(lane);
        }
        writeSpansAndMarks();
        // Last, since an arrow binds to a slice that the viewer already has.
        writeArrows();
        json.writeEndArray();
        json.writeEndObject();
    }

    private void writeHeader(RecordingMetadata header) throws IOException {
        json.writeObjectFieldStart("recording");
        json.writeStringField("title", header.title());
        optional(json, "startedAt", header.startedAt());
        optional(json, "pid", header.pid());
        json.writeBooleanField("virtualTime", header.virtualTime());
        writeMoment("end", header.end());
        json.writeNumberField("droppedEvents", header.droppedEvents());
        optional(json, "schedule", header.schedule());
        optional(json, "failure", header.failure());
        optional(json, "notes", header.notes());
        json.writeEndObject();
    }

    private void writeLane(Lane lane) throws IOException {
        int track = trackOf(lane.id());
        beginMetadata("thread_name", track);
        json.writeStringField("name", lane.label());
        json.writeObjectFieldStart("lane");
        json.writeNumberField("id", lane.id());
        optional(json, "parentId", lane.parentId());
        json.writeStringField("label", lane.label());
        json.writeStringField("kind", lane.kind());
        endObjects(3);
        beginMetadata("thread_sort_index", track);
        json.writeNumberField("sort_index", track);
        endObjects(2);
    }

    /** In the order of time, so that a file which is cut is whole up to some moment. */
    private void writeSpansAndMarks() throws IOException {
        List<Mark> marks = timeline.marks();
        int next = 0;
        for (Span span : timeline.spans()) {
            while (next < marks.size() && MomentOrder.isBefore(marks.get(next).at(), span.start())) {
                writeMark(marks.get(next++));
            }
            writeSpan(span);
        }
        for (Mark mark : marks.subList(next, marks.size())) {
            writeMark(mark);
        }
    }

    private void writeSpan(Span span) throws IOException {
        String activity = inWords(span.activity());
        beginEvent("X", span.detail() == null ? activity : activity + ": " + span.detail(), trackOf(span.laneId()));
        writePlace(activity, span.start());
        writeMicros("dur", Math.max(0, clock.nanosOf(span.end()) - clock.nanosOf(span.start())));
        json.writeObjectFieldStart("args");
        json.writeObjectFieldStart("span");
        json.writeNumberField("laneId", span.laneId());
        json.writeStringField("activity", span.activity().name());
        writeMoment("start", span.start());
        writeMoment("end", span.end());
        optional(json, "dispatcher", span.dispatcher());
        optional(json, "thread", span.thread());
        optional(json, "waitKind", span.waitKind());
        optional(json, "detail", span.detail());
        optional(json, "line", span.line());
        if (!span.awaitedLaneIds().isEmpty()) {
            json.writeArrayFieldStart("awaitedLaneIds");
            for (long id : span.awaitedLaneIds()) {
                json.writeNumber(id);
            }
            json.writeEndArray();
        }
        writeOrigin("wokenBy", span.wokenBy());
        if (span.unfinished()) {
            json.writeBooleanField("unfinished", true);
        }
        endObjects(3);
    }

    private void writeMark(Mark mark) throws IOException {
        String kind = inWords(mark.kind());
        int track = trackOf(mark.laneId());
        beginEvent("i", mark.finding() == null ? kind : mark.finding().kind(), track);
        writePlace(kind, mark.at());
        json.writeStringField("s", track == NO_TRACK ? "p" : "t");
        json.writeObjectFieldStart("args");
        json.writeObjectFieldStart("mark");
        optional(json, "laneId", mark.laneId());
        json.writeStringField("kind", mark.kind().name());
        writeMoment("at", mark.at());
        optional(json, "text", mark.text().isEmpty() ? null : mark.text());
        writeOrigin("by", mark.by());
        optional(json, "line", mark.line());
        if (mark.finding() != null) {
            json.writeFieldName("finding");
            FindingJson.write(mark.finding(), json);
        }
        endObjects(3);
    }

    private void writeArrows() throws IOException {
        for (Span span : timeline.spans()) {
            writeArrow("wakes", span.wokenBy(), span.laneId(), span.end());
        }
        for (Mark mark : timeline.marks()) {
            if (mark.kind() == Mark.Kind.LAUNCH || mark.kind() == Mark.Kind.CANCELLATION) {
                writeArrow(
                        mark.kind() == Mark.Kind.LAUNCH ? "launches" : "cancels", mark.by(), mark.laneId(), mark.at());
            }
        }
    }

    private void writeArrow(String name, @Nullable Origin origin, @Nullable Long to, Moment at) throws IOException {
        Long from = origin == null ? null : origin.laneId();
        if (from != null && to != null && !from.equals(to) && tracks.containsKey(from) && tracks.containsKey(to)) {
            arrows++;
            writeArrowEnd("s", name, from, at);
            writeArrowEnd("f", name, to, at);
        }
    }

    private void writeArrowEnd(String phase, String name, long laneId, Moment at) throws IOException {
        if (!hasSliceAt(laneId, at)) {
            beginEvent("X", phase.equals("s") ? name : "is reached", trackOf(laneId));
            writePlace("arrow", at);
            json.writeNumberField("dur", 0);
            json.writeEndObject();
        }
        beginEvent(phase, name, trackOf(laneId));
        writePlace("arrow", at);
        json.writeNumberField("id", arrows);
        optional(json, "bp", phase.equals("f") ? "e" : null);
        json.writeEndObject();
    }

    /** A slice includes its start, and not its end. */
    private boolean hasSliceAt(long laneId, Moment at) {
        List<Span> spans = index.spansOf(laneId);
        int before = index.countStartedBefore(laneId, at);
        return (before < spans.size() && spans.get(before).start().equals(at))
                || (before > 0 && MomentOrder.isBefore(at, spans.get(before - 1).end()));
    }

    private int trackOf(@Nullable Long laneId) {
        return requireNonNullElse(tracks.get(laneId), NO_TRACK);
    }

    private void beginEvent(String phase, String name, int track) throws IOException {
        json.writeStartObject();
        json.writeStringField("ph", phase);
        json.writeStringField("name", name);
        json.writeNumberField("pid", PROCESS);
        json.writeNumberField("tid", track);
    }

    private void beginMetadata(String name, int track) throws IOException {
        beginEvent("M", name, track);
        json.writeObjectFieldStart("args");
    }

    private void endObjects(int count) throws IOException {
        for (int i = 0; i < count; i++) {
            json.writeEndObject();
        }
    }

    private void writePlace(String category, Moment at) throws IOException {
        json.writeStringField("cat", category);
        writeMicros("ts", clock.nanosOf(at));
    }

    private void writeMicros(String field, long nanos) throws IOException {
        json.writeFieldName(field);
        json.writeNumber(BigDecimal.valueOf(nanos, 3).toPlainString());
    }

    private void writeMoment(String field, Moment moment) throws IOException {
        json.writeObjectFieldStart(field);
        json.writeNumberField("nanos", moment.nanos());
        json.writeNumberField("step", moment.step());
        json.writeEndObject();
    }

    private void writeOrigin(String field, @Nullable Origin origin) throws IOException {
        if (origin != null) {
            json.writeObjectFieldStart(field);
            optional(json, "laneId", origin.laneId());
            json.writeStringField("label", origin.label());
            json.writeEndObject();
        }
    }

    private static String inWords(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT).replace('_', ' ');
    }
}
