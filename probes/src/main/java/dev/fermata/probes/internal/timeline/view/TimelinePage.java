package dev.fermata.probes.internal.timeline.view;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.model.PlainText;
import dev.fermata.probes.internal.timeline.Lane;
import dev.fermata.probes.internal.timeline.LaneIndex;
import dev.fermata.probes.internal.timeline.Mark;
import dev.fermata.probes.internal.timeline.MomentOrder;
import dev.fermata.probes.internal.timeline.Origin;
import dev.fermata.probes.internal.timeline.RecordingMetadata;
import dev.fermata.probes.internal.timeline.Span;
import dev.fermata.probes.internal.timeline.Timeline;
import dev.fermata.probes.internal.view.PageTemplate;
import dev.fermata.probes.internal.view.TextOutput;
import java.io.IOException;
import java.io.OutputStream;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A timeline as one page that needs no other file. It goes in as data, which {@code data.js} unpacks and the other scripts put
 * on screen only as text. Records are lists, in which lanes, moments and texts go by their numbers, and -1 is none.
 */
public final class TimelinePage {
    private static final PageTemplate TEMPLATE = new PageTemplate(
            TimelinePage.class,
            "timeline.html",
            List.of("timeline.css"),
            List.of(
                    "data.js",
                    "dom.js",
                    "axis.js",
                    "rows.js",
                    "shapes.js",
                    "chart.js",
                    "labels.js",
                    "details.js",
                    "findings.js",
                    "navigation.js",
                    "pointer.js",
                    "keyboard.js",
                    "start.js"));
    private static final int NONE = -1;

    private final Timeline timeline;
    private final JsonGenerator json;
    private final LaneIndex lanes;
    private final MomentOrder moments;
    private final Map<Long, Integer> laneNumbers = new HashMap<>();
    private final IdentityHashMap<Object, Integer> itemNumbers = new IdentityHashMap<>();
    private final Map<String, Integer> texts = new LinkedHashMap<>();

    private TimelinePage(Timeline timeline, JsonGenerator json) {
        this.timeline = timeline;
        this.json = json;
        lanes = new LaneIndex(timeline);
        moments = new MomentOrder(timeline);
    }

    public static void write(Timeline timeline, OutputStream out) throws IOException {
        TEMPLATE.write(json -> new TimelinePage(timeline, json).writeData(), out);
    }

    private interface Writing<T> {
        void write(T value) throws IOException;
    }

    private void writeData() throws IOException {
        List<PlacedFinding> findings = PlacedFinding.of(timeline, lanes);
        TimeSpent time = new TimeSpent(timeline, lanes, findings);
        json.writeStartObject();
        writeHeader(timeline.header());
        writeText("lead", time.inOneSentence());
        writeTexts("timeSpent", TextOutput.capture(time::draw).lines().toList());
        writeList("nanos", moments.moments(), moment -> json.writeNumber(moment.nanos()));
        writeList("steps", moments.moments(), moment -> json.writeNumber(moment.step()));
        writeList("lanes", lanes.depthFirst(), this::writeLane);
        writeList("spans", timeline.spans(), this::writeSpan);
        writeList("marks", timeline.marks(), this::writeMark);
        writeList("findings", findings, this::writeFinding);
        writeTexts("texts", List.copyOf(texts.keySet()));
        json.writeEndObject();
    }

    private void writeHeader(RecordingMetadata header) throws IOException {
        writeText("title", header.title());
        writeText("facts", TimelineSummary.facts(timeline));
        writeTexts("notes", TimelineSummary.notes(header));
        writeTexts(
                "failure",
                requireNonNullElse(header.failure(), "")
                        .strip()
                        .replace("\t", "    ")
                        .lines()
                        .toList());
        writeText("replay", header.schedule() == null ? null : TimelineSummary.replayOption(header.schedule()));
        json.writeBooleanField("virtualTime", header.virtualTime());
        json.writeBooleanField("startIsMissing", header.droppedEvents() > 0);
    }

    private void writeLane(Lane lane) throws IOException {
        laneNumbers.put(lane.id(), laneNumbers.size());
        writeNumbers(numberOf(lane.parentId()), numberOf(lane.label()), numberOf(lane.kind()));
    }

    private void writeSpan(Span span) throws IOException {
        itemNumbers.put(span, json.getOutputContext().getEntryCount());
        json.writeStartArray();
        writeNumbers(
                numberOf(span.laneId()),
                numberOf(span.activity()),
                moments.indexOf(span.start()),
                moments.indexOf(span.end()),
                numberOf(SpanText.caption(span, lanes)),
                numberOf(span.line()),
                laneOf(span.wokenBy()),
                labelOf(span.wokenBy()),
                numberOf(span.dispatcher()),
                numberOf(span.thread()),
                span.unfinished() ? 1 : 0);
        writeNumbers(span.awaitedLaneIds().stream().mapToInt(this::numberOf).toArray());
        json.writeEndArray();
    }

    private void writeMark(Mark mark) throws IOException {
        itemNumbers.put(mark, json.getOutputContext().getEntryCount());
        writeNumbers(
                numberOf(mark.laneId()),
                numberOf(mark.kind()),
                moments.indexOf(mark.at()),
                numberOf(mark.text()),
                numberOf(mark.line()),
                laneOf(mark.by()),
                labelOf(mark.by()));
    }

    private void writeFinding(PlacedFinding placed) throws IOException {
        FindingEntry finding = placed.finding();
        json.writeStartObject();
        writeText("title", placed.title());
        writeText("message", finding.message());
        writeText("line", finding.location());
        writeText("remedy", finding.remedy());
        writeTexts("stack", finding.stack());
        json.writeBooleanField("failing", finding.isFailing());
        json.writeBooleanField("stall", finding.isStall());
        json.writeNumberField("count", finding.count());
        writeList("places", placed.places(), place -> {
            json.writeStartObject();
            json.writeNumberField("mark", requireNonNull(itemNumbers.get(place.mark())));
            writeList("spans", place.spans(), span -> json.writeNumber(requireNonNull(itemNumbers.get(span))));
            json.writeEndObject();
        });
        json.writeEndObject();
    }

    private int laneOf(@Nullable Origin origin) {
        return origin == null ? NONE : numberOf(origin.laneId());
    }

    private int labelOf(@Nullable Origin origin) {
        return origin == null ? NONE : numberOf(origin.label());
    }

    private int numberOf(@Nullable Long laneId) {
        return laneNumbers.getOrDefault(laneId, NONE);
    }

    private int numberOf(@Nullable String text) {
        return text == null ? NONE : texts.computeIfAbsent(text, unseen -> texts.size());
    }

    private int numberOf(Enum<?> constant) {
        return numberOf(constant.name().toLowerCase(Locale.ROOT));
    }

    private void writeNumbers(int... numbers) throws IOException {
        json.writeArray(numbers, 0, numbers.length);
    }

    private void writeText(String field, @Nullable String text) throws IOException {
        if (text != null) {
            json.writeStringField(field, PlainText.of(text));
        }
    }

    private void writeTexts(String field, List<String> values) throws IOException {
        writeList(field, values, text -> json.writeString(PlainText.of(text)));
    }

    private <T> void writeList(String field, List<T> values, Writing<T> writing) throws IOException {
        json.writeArrayFieldStart(field);
        for (T value : values) {
            writing.write(value);
        }
        json.writeEndArray();
    }
}
