package dev.fermata.probes.internal.timeline.format;

import static java.util.Objects.requireNonNullElse;

import dev.fermata.probes.internal.format.FindingJson;
import dev.fermata.probes.internal.format.JsonCursor;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.timeline.Lane;
import dev.fermata.probes.internal.timeline.Mark;
import dev.fermata.probes.internal.timeline.Moment;
import dev.fermata.probes.internal.timeline.Origin;
import dev.fermata.probes.internal.timeline.RecordingMetadata;
import dev.fermata.probes.internal.timeline.Span;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Reads each of a timeline's records from the object that the cursor is on. */
final class TraceRecords {
    private final JsonCursor json;
    private final Set<Long> laneIds = new HashSet<>();

    TraceRecords(JsonCursor json) {
        this.json = json;
    }

    RecordingMetadata header() throws IOException {
        return new HeaderFields().read();
    }

    Lane lane() throws IOException {
        return new LaneFields().read();
    }

    /** Empty if its activity is from a later release. */
    Optional<Span> span() throws IOException {
        return new SpanFields().read();
    }

    /** Empty if its kind is from a later release. */
    Optional<Mark> mark() throws IOException {
        return new MarkFields().read();
    }

    private static <E extends Enum<E>> Optional<E> constant(E[] constants, String name) {
        for (E constant : constants) {
            if (constant.name().equalsIgnoreCase(name)) {
                return Optional.of(constant);
            }
        }
        return Optional.empty();
    }

    private long notNegative(String field) throws IOException {
        long number = json.number();
        if (number < 0) {
            throw json.error("\"" + field + "\" must not be negative");
        }
        return number;
    }

    private final class HeaderFields {
        String title = "";

        @Nullable
        String startedAt;

        @Nullable
        Long pid;

        boolean virtualTime;

        Moment end = new Moment(0, 0);

        long droppedEvents;

        @Nullable
        String schedule;

        @Nullable
        String failure;

        List<String> notes = List.of();

        RecordingMetadata read() throws IOException {
            json.object(field -> {
                switch (field) {
                    case "title" -> title = json.text();
                    case "startedAt" -> startedAt = json.text();
                    case "pid" -> pid = json.number();
                    case "virtualTime" -> virtualTime = json.flag();
                    case "end" -> end = new MomentFields().read();
                    case "droppedEvents" -> droppedEvents = notNegative(field);
                    case "schedule" -> schedule = json.text();
                    case "failure" -> failure = json.text();
                    case "notes" -> notes = json.texts();
                    default -> json.skip();
                }
            });
            return new RecordingMetadata(
                    title, startedAt, pid, virtualTime, end, droppedEvents, schedule, failure, notes);
        }
    }

    private final class LaneFields {
        @Nullable
        Long id;

        @Nullable
        Long parentId;

        @Nullable
        String label;

        String kind = CoroutineEntry.DEFAULT_KIND;

        Lane read() throws IOException {
            json.object(field -> {
                switch (field) {
                    case "id" -> id = json.uniqueId(laneIds);
                    case "parentId" -> parentId = json.number();
                    case "label" -> label = json.text();
                    case "kind" -> kind = json.text();
                    default -> json.skip();
                }
            });
            return new Lane(
                    json.required(id, "a lane's \"id\""), parentId, requireNonNullElse(label, kind + "#" + id), kind);
        }
    }

    private final class SpanFields {
        @Nullable
        Long laneId;

        @Nullable
        String activity;

        @Nullable
        Moment start;

        @Nullable
        Moment end;

        @Nullable
        String dispatcher;

        @Nullable
        String thread;

        @Nullable
        String waitKind;

        @Nullable
        String detail;

        @Nullable
        String line;

        List<Long> awaitedLaneIds = List.of();

        @Nullable
        Origin wokenBy;

        boolean unfinished;

        Optional<Span> read() throws IOException {
            json.object(field -> {
                switch (field) {
                    case "laneId" -> laneId = json.number();
                    case "activity" -> activity = json.text();
                    case "start" -> start = new MomentFields().read();
                    case "end" -> end = new MomentFields().read();
                    case "dispatcher" -> dispatcher = json.text();
                    case "thread" -> thread = json.text();
                    case "waitKind" -> waitKind = json.text();
                    case "detail" -> detail = json.text();
                    case "line" -> line = json.text();
                    case "awaitedLaneIds" -> awaitedLaneIds = json.list(json::number);
                    case "wokenBy" -> wokenBy = new OriginFields().read();
                    case "unfinished" -> unfinished = json.flag();
                    default -> json.skip();
                }
            });
            long lane = json.required(laneId, "a span's \"laneId\"");
            Moment from = json.required(start, "a span's \"start\"");
            Moment to = json.required(end, "a span's \"end\"");
            return constant(Span.Activity.values(), json.required(activity, "a span's \"activity\""))
                    .map(known -> new Span(
                            lane,
                            known,
                            from,
                            to,
                            dispatcher,
                            thread,
                            waitKind,
                            detail,
                            line,
                            awaitedLaneIds,
                            wokenBy,
                            unfinished));
        }
    }

    private final class MarkFields {
        @Nullable
        Long laneId;

        @Nullable
        String kind;

        @Nullable
        Moment at;

        String text = "";

        @Nullable
        Origin by;

        @Nullable
        String line;

        @Nullable
        FindingEntry finding;

        Optional<Mark> read() throws IOException {
            json.object(field -> {
                switch (field) {
                    case "laneId" -> laneId = json.number();
                    case "kind" -> kind = json.text();
                    case "at" -> at = new MomentFields().read();
                    case "text" -> text = json.text();
                    case "by" -> by = new OriginFields().read();
                    case "line" -> line = json.text();
                    case "finding" -> finding = FindingJson.read(json);
                    default -> json.skip();
                }
            });
            Mark.Kind known = constant(Mark.Kind.values(), json.required(kind, "a mark's \"kind\""))
                    .orElse(null);
            if (known == null) {
                return Optional.empty();
            }
            boolean isFinding = known == Mark.Kind.FINDING;
            return Optional.of(new Mark(
                    isFinding ? laneId : json.required(laneId, "a mark's \"laneId\""),
                    known,
                    json.required(at, "a mark's \"at\""),
                    text,
                    by,
                    line,
                    isFinding ? json.required(finding, "a mark's \"finding\"") : null));
        }
    }

    private final class MomentFields {
        @Nullable
        Long nanos;

        long step;

        Moment read() throws IOException {
            json.object(field -> {
                switch (field) {
                    case "nanos" -> nanos = notNegative(field);
                    case "step" -> step = notNegative(field);
                    default -> json.skip();
                }
            });
            return new Moment(json.required(nanos, "\"nanos\""), step);
        }
    }

    private final class OriginFields {
        @Nullable
        Long laneId;

        String label = "";

        Origin read() throws IOException {
            json.object(field -> {
                switch (field) {
                    case "laneId" -> laneId = json.number();
                    case "label" -> label = json.text();
                    default -> json.skip();
                }
            });
            return new Origin(laneId, label);
        }
    }
}
