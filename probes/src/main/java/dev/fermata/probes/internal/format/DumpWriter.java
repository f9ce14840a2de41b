package dev.fermata.probes.internal.format;

import com.fasterxml.jackson.core.JsonFactory;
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
import org.jspecify.annotations.Nullable;

/** Writes the dump format as a stream, one coroutine to a line. */
public final class DumpWriter {
    static final String FORMAT = "fermata-dump";
    static final int VERSION = 1;

    private static final JsonFactory JSON = JsonFactory.builder()
            .disable(com.fasterxml.jackson.core.StreamWriteFeature.AUTO_CLOSE_TARGET)
            .build();

    private final JsonGenerator json;

    /** Begins a dump. It is whole once {@link #finish} has returned. */
    public DumpWriter(OutputStream out, DumpMetadata header) throws IOException {
        json = JSON.createGenerator(out);
        json.setCharacterEscapes(new TerminalSafeEscapes());
        json.setPrettyPrinter(new EntryPerLinePrinter());
        json.writeStartObject();
        json.writeStringField("format", FORMAT);
        json.writeNumberField("version", VERSION);
        optional("capturedAt", header.capturedAt());
        optional("pid", header.pid());
        json.writeStringField("source", header.source());
        optional("notes", header.notes());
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
        optional("parentId", entry.parentId());
        optional("name", entry.name());
        json.writeStringField("kind", entry.kind());
        json.writeStringField("state", entry.state());
        optional("dispatcher", entry.dispatcher());
        optional("ageMillis", entry.ageMillis());
        optional("scopes", entry.scopes());
        optional("turn", entry.turn());
        if (entry.waitingOn() != null) {
            write(entry.waitingOn());
        }
        texts("stack", entry.stack());
        optional("launchedAt", entry.launchedAt());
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
        optional("forMillis", wait.forMillis());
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
            json.writeStartObject();
            json.writeStringField("kind", finding.kind());
            optional("coroutineId", finding.coroutineId());
            optional("coroutineName", finding.coroutineName());
            optional("path", finding.path());
            json.writeNumberField("count", finding.count());
            json.writeStringField("message", finding.message());
            optional("valueMillis", finding.valueMillis());
            optional("remedy", finding.remedy());
            texts("stack", finding.stack());
            json.writeEndObject();
        }
        json.writeEndArray();
        optional("droppedFindings", droppedFindings == 0 ? null : droppedFindings);
        json.writeEndObject();
        json.writeRaw('\n');
        json.close();
    }

    private void optional(String field, @Nullable String value) throws IOException {
        if (value != null) {
            json.writeStringField(field, value);
        }
    }

    private void optional(String field, @Nullable Long value) throws IOException {
        if (value != null) {
            json.writeNumberField(field, value);
        }
    }

    private void optional(String field, List<String> values) throws IOException {
        if (!values.isEmpty()) {
            texts(field, values);
        }
    }

    private void texts(String field, List<String> values) throws IOException {
        json.writeArrayFieldStart(field);
        for (String value : values) {
            json.writeString(value);
        }
        json.writeEndArray();
    }
}
