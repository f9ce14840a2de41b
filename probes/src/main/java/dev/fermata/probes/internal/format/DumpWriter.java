package dev.fermata.probes.internal.format;

import static dev.fermata.probes.internal.format.JsonOutput.optional;
import static dev.fermata.probes.internal.format.JsonOutput.texts;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.Dump;
import dev.fermata.probes.internal.model.DumpMetadata;
import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.model.WaitEntry;
import java.io.IOException;
import java.io.OutputStream;
import java.util.List;
import java.util.function.Predicate;

/** Writes the dump format as a stream, one coroutine to a line. */
public final class DumpWriter {
    static final String FORMAT = "fermata-dump";
    static final int VERSION = 1;

    private final JsonGenerator json;

    /** Begins a dump. It is whole once {@link #finish} has returned. */
    public DumpWriter(OutputStream out, DumpMetadata header) throws IOException {
        json = JsonOutput.open(out);
        json.writeStartObject();
        json.writeStringField("format", FORMAT);
        json.writeNumberField("version", VERSION);
        optional(json, "capturedAt", header.capturedAt());
        optional(json, "pid", header.pid());
        json.writeStringField("source", header.source());
        optional(json, "notes", header.notes());
        json.writeArrayFieldStart("coroutines");
    }

    public static void write(Dump dump, OutputStream out) throws IOException {
        DumpWriter writer = new DumpWriter(out, dump.header());
        // A converted thread dump has nothing but threads, and has always had them in the first list.
        Predicate<CoroutineEntry> isBeside =
                entry -> !entry.isJob() && dump.header().source().equals(DumpMetadata.OWN_SOURCE);
        for (CoroutineEntry entry : dump.coroutines()) {
            if (!isBeside.test(entry)) {
                writer.add(entry);
            }
        }
        writer.addThreads(dump.coroutines().stream().filter(isBeside).toList());
        writer.finish(dump.findings(), dump.droppedFindings());
    }

    /** Ends the coroutines. Threads have a list of their own, so that a script which reads the first finds only coroutines. */
    public void addThreads(List<CoroutineEntry> threads) throws IOException {
        if (!threads.isEmpty()) {
            json.writeEndArray();
            json.writeArrayFieldStart("threads");
            for (CoroutineEntry thread : threads) {
                add(thread);
            }
        }
    }

    public void add(CoroutineEntry entry) throws IOException {
        json.writeStartObject();
        json.writeNumberField("id", entry.id());
        optional(json, "parentId", entry.parentId());
        optional(json, "name", entry.name());
        json.writeStringField("kind", entry.kind());
        json.writeStringField("state", entry.state());
        optional(json, "dispatcher", entry.dispatcher());
        optional(json, "ageMillis", entry.ageMillis());
        optional(json, "scopes", entry.scopes());
        optional(json, "turn", entry.turn());
        if (entry.waitingOn() != null) {
            write(entry.waitingOn());
        }
        texts(json, "stack", entry.stack());
        optional(json, "launchedAt", entry.launchedAt());
        json.writeEndObject();
    }

    private void write(WaitEntry wait) throws IOException {
        // Scripts know a coroutine that has its thread by the absence of the usual field.
        json.writeObjectFieldStart(wait.blocking() ? "blockedOn" : "waitingOn");
        json.writeStringField("kind", wait.kind());
        json.writeStringField("description", wait.description());
        json.writeArrayFieldStart("coroutineIds");
        for (long id : wait.coroutineIds()) {
            json.writeNumber(id);
        }
        json.writeEndArray();
        optional(json, "forMillis", wait.forMillis());
        if (wait.anyOf()) {
            json.writeBooleanField("anyOf", true);
        }

        if (wait.timed()) {
            json.writeBooleanField("timed", true);
        }
        json.writeEndObject();
    }

    public void finish(List<FindingEntry> findings, long droppedFindings) throws IOException {
        json.writeEndArray();
        json.writeArrayFieldStart("findings");
        for (FindingEntry finding : findings) {
            FindingJson.write(finding, json);
        }
        json.writeEndArray();
        optional(json, "droppedFindings", droppedFindings == 0 ? null : droppedFindings);
        json.writeEndObject();
        json.writeRaw('\n');
        json.close();
    }
}
