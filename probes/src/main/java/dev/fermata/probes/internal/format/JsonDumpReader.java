package dev.fermata.probes.internal.format;

import static java.util.Objects.requireNonNullElse;

import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.Dump;
import dev.fermata.probes.internal.model.DumpMetadata;
import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.model.WaitEntry;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Reads Fermata's own format, whose fields may come in any order. It hands a thread dump to {@link JcmdReader}. */
final class JsonDumpReader {
    private static final Set<String> TELLING_FIELDS = Set.of("format", "notes", "coroutines", "findings", "threadDump");

    private final JsonLines lines;
    private final JsonCursor json;
    private final JcmdReader threads;
    private final Set<Long> ids = new HashSet<>();
    private @Nullable String format;
    private @Nullable Long version;
    private @Nullable String capturedAt;
    private @Nullable Long pid;
    private String source = DumpMetadata.OWN_SOURCE;
    private List<String> notes = List.of();
    private @Nullable List<CoroutineEntry> coroutines;
    private List<CoroutineEntry> besideCoroutines = List.of();
    private List<FindingEntry> findings = List.of();
    private long droppedFindings;
    private @Nullable Dump threadDump;
    private boolean hasCoroutines;
    private boolean hasThreadDump;
    private boolean hasTraceEvents;
    private boolean hasPhase;

    JsonDumpReader(JsonLines lines) throws IOException {
        this.lines = lines;
        json = new JsonCursor(lines);
        threads = new JcmdReader(json);
    }

    /** Whether what has been read can only be a dump, and not other JSON that has some of its fields. */
    boolean isSurelyDump() {
        return threads.hasBegun() || (DumpWriter.FORMAT.equals(format) && hasCoroutines);
    }

    boolean isLikelyDump() {
        return hasThreadDump || DumpWriter.FORMAT.equals(format) || !ids.isEmpty();
    }

    /** Whether it has stopped at a field of a trace-event file. */
    boolean isTrace() {
        return hasTraceEvents || TraceHandler.FORMAT.equals(format);
    }

    boolean isSingleTraceEvent() {
        return hasPhase && pid != null;
    }

    Dump read() throws IOException {
        Dump dump = readFields();
        lines.giveBackRest();
        return dump.withNotes(lines.notes());
    }

    private Dump readFields() throws IOException {
        json.document(this::field);
        if (threadDump != null) {
            return threadDump;
        }
        if (!DumpWriter.FORMAT.equals(format)) {
            throw DumpFinder.foreign();
        }
        json.required(version, "\"version\"");
        List<CoroutineEntry> entries = new ArrayList<>(json.required(coroutines, "\"coroutines\""));
        entries.addAll(besideCoroutines);
        return new Dump(new DumpMetadata(capturedAt, pid, source, notes), entries, findings, droppedFindings);
    }

    private void field(String name) throws IOException {
        if (TELLING_FIELDS.contains(name)) {
            lines.markKnown();
        }
        hasCoroutines |= name.equals("coroutines");
        hasThreadDump |= name.equals("threadDump");
        hasPhase |= name.equals("ph");
        hasTraceEvents |= format == null && name.equals(TraceHandler.EVENTS);
        if (hasTraceEvents) {
            throw DumpFinder.foreign();
        }
        switch (name) {
            case "format" -> {
                format = json.text();
                if (!format.equals(DumpWriter.FORMAT)) {
                    throw DumpFinder.foreign();
                }
            }
            case "version" -> version = json.isText() && format == null ? null : json.number();
            case "capturedAt" -> capturedAt = json.text();
            case "pid" -> pid = json.number();
            case "source" -> source = json.text();
            case "notes" -> notes = json.texts();
            case "coroutines" -> coroutines = json.list(() -> new CoroutineFields().read());
            case "threads" -> besideCoroutines = json.list(() -> new CoroutineFields().read());
            case "findings" -> findings = json.list(() -> FindingJson.read(json));
            case "droppedFindings" -> droppedFindings = json.number();
            case "threadDump" -> threadDump = threads.read();
            default -> json.skip();
        }
        if (format != null && version != null) {
            json.requireVersion(version, DumpWriter.VERSION);
        }
    }

    private final class CoroutineFields {
        @Nullable
        Long id;

        @Nullable
        Long parentId;

        @Nullable
        String name;

        String kind = CoroutineEntry.DEFAULT_KIND;
        String state = "UNKNOWN";

        @Nullable
        String dispatcher;

        @Nullable
        Long ageMillis;

        List<String> scopes = List.of();

        @Nullable
        Long turn;

        @Nullable
        WaitEntry waitingOn;

        List<String> stack = List.of();
        List<String> launchedAt = List.of();

        CoroutineEntry read() throws IOException {
            json.object(field -> {
                switch (field) {
                    case "id" -> id = json.uniqueId(ids);
                    case "parentId" -> parentId = json.number();
                    case "name" -> name = json.text();
                    case "kind" -> kind = json.text();
                    case "state" -> state = json.text();
                    case "dispatcher" -> dispatcher = json.text();
                    case "ageMillis" -> ageMillis = json.number();
                    case "scopes" -> scopes = json.texts();
                    case "turn" -> turn = json.number();
                    case "waitingOn" -> waitingOn = new WaitFields().read();
                    case "blockedOn" -> waitingOn = new WaitFields().read().asBlocking();
                    case "stack" -> stack = json.texts();
                    case "launchedAt" -> launchedAt = json.texts();
                    default -> json.skip();
                }
            });
            return new CoroutineEntry(
                    json.required(id, "a coroutine's \"id\""),
                    parentId,
                    name,
                    kind,
                    state,
                    dispatcher,
                    ageMillis,
                    scopes,
                    turn,
                    waitingOn,
                    stack,
                    launchedAt);
        }
    }

    private final class WaitFields {
        String kind = "UNKNOWN";

        @Nullable
        String description;

        List<Long> coroutineIds = List.of();

        @Nullable
        Long forMillis;

        boolean timed;
        boolean anyOf;

        WaitEntry read() throws IOException {
            json.object(field -> {
                switch (field) {
                    case "kind" -> kind = json.text();
                    case "description" -> description = json.text();
                    case "coroutineIds" -> coroutineIds = json.list(json::number);
                    case "forMillis" -> forMillis = json.number();
                    case "timed" -> timed = json.flag();
                    case "anyOf" -> anyOf = json.flag();

                    default -> json.skip();
                }
            });
            return new WaitEntry(
                    kind, requireNonNullElse(description, kind), coroutineIds, forMillis, timed, anyOf, false);
        }
    }
}
