package dev.fermata.probes.internal.view;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.StreamWriteFeature;
import dev.fermata.probes.internal.diagnosis.Diagnosis;
import dev.fermata.probes.internal.format.TerminalSafeEscapes;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.CoroutineForest;
import dev.fermata.probes.internal.model.Dump;
import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.PlainText;
import dev.fermata.probes.internal.model.TimeFormat;
import dev.fermata.probes.internal.model.WaitEntry;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A dump as one page that needs no other file. The dump goes in as data, and the page's script puts it on screen only as
 * text. Its policy lets no other script run and nothing load.
 */
public final class HtmlPage {
    private static final JsonFactory JSON =
            JsonFactory.builder().disable(StreamWriteFeature.AUTO_CLOSE_TARGET).build();

    private final JsonGenerator json;

    /** Most stacks recur thousands of times, so each is written once and known by its number. */
    private final Map<List<String>, Integer> stacks = new LinkedHashMap<>();

    private HtmlPage(JsonGenerator json) {
        this.json = json;
    }

    /** The first dump is drawn, with what has not moved in the later ones. */
    public static void write(List<Dump> dumps, FrameworkFold fold, OutputStream out) throws IOException {
        String script = resource("page.js");
        String style = resource("page.css");
        String[] halves = resource("page.html")
                .replace("@POLICY@", "default-src 'none'; script-src " + hash(script) + "; style-src " + hash(style))
                .replace("@STYLE@", style)
                .replace("@SCRIPT@", script)
                .split("@DATA@", -1);
        out.write(halves[0].getBytes(UTF_8));
        try (JsonGenerator json = JSON.createGenerator(out)) {
            json.setCharacterEscapes(TerminalSafeEscapes.forHtml());
            new HtmlPage(json).writeData(dumps, fold);
        }
        out.write(halves[1].getBytes(UTF_8));
    }

    private void writeData(List<Dump> dumps, FrameworkFold fold) throws IOException {
        Dump dump = dumps.get(0);
        json.writeStartObject();
        json.writeStringField(
                "later",
                TextOutput.capture(output -> DiffView.drawLaterDumps(dumps, output))
                        .strip());
        Diagnosis diagnosis = Diagnosis.of(dump);
        text("lead", diagnosis.lead());
        json.writeStringField("heading", TextOutput.capture(output -> {
            DumpView.drawHeading(dump, diagnosis, output);
            fold.drawSummary(DumpView.HOW_TO_UNFOLD, output);
        }));
        json.writeArrayFieldStart("findings");
        for (FindingEntry finding : diagnosis.worstFirst()) {
            writeFinding(finding, diagnosis.detailsOf(finding));
        }
        json.writeEndArray();
        json.writeArrayFieldStart("coroutines");
        SubtreeNumbering shapes = new SubtreeNumbering(new CoroutineForest(fold.shown()));
        for (CoroutineEntry entry : fold.shown()) {
            writeCoroutine(entry, shapes.of(entry));
        }
        json.writeEndArray();
        json.writeArrayFieldStart("stacks");
        for (List<String> stack : stacks.keySet()) {
            json.writeStartArray();
            for (String frame : stack) {
                json.writeStartObject();
                json.writeStringField("text", frame);
                json.writeBooleanField("user", Frames.isUsers(frame));
                json.writeEndObject();
            }
            json.writeEndArray();
        }
        json.writeEndArray();
        json.writeEndObject();
    }

    private void writeFinding(FindingEntry finding, List<String> details) throws IOException {
        json.writeStartObject();
        json.writeArrayFieldStart("details");
        for (String detail : details) {
            json.writeString(PlainText.of(detail));
        }
        json.writeEndArray();
        json.writeStringField("kind", finding.kind());
        json.writeBooleanField("failing", finding.isFailing());
        json.writeStringField("message", finding.message());
        json.writeNumberField("count", finding.count());
        json.writeStringField("path", String.join(" > ", finding.path()));
        text("id", finding.coroutineId());
        text("location", finding.location());
        text("remedy", finding.remedy());
        json.writeNumberField("stack", numberOf(finding.stack()));
        json.writeEndObject();
    }

    private void writeCoroutine(CoroutineEntry entry, int shape) throws IOException {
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
            text("waitsFor", wait.description());
            json.writeBooleanField("blocked", wait.blocking());
            text("waited", wait.forMillis() == null ? null : TimeFormat.format(wait.forMillis()));
            if (!wait.kind().equals("CHILDREN") && !wait.coroutineIds().isEmpty()) {
                json.writeBooleanField("held", wait.isHeld());
                json.writeArrayFieldStart("on");
                for (long id : wait.coroutineIds()) {
                    json.writeString(String.valueOf(id));
                }
                json.writeEndArray();
            }
        }
        json.writeEndObject();
    }

    /** Ids go as text too, since JavaScript's numbers cannot hold every long. */
    private void text(String field, @Nullable Object value) throws IOException {
        if (value != null) {
            json.writeStringField(field, PlainText.of(value.toString()));
        }
    }

    private int numberOf(List<String> stack) {
        return stacks.computeIfAbsent(stack, unseen -> stacks.size());
    }

    private static String resource(String name) throws IOException {
        try (InputStream in = requireNonNull(HtmlPage.class.getResourceAsStream(name), name)) {
            return new String(in.readAllBytes(), UTF_8);
        }
    }

    private static String hash(String source) {
        try {
            byte[] digest = java.security.MessageDigest.getInstance("SHA-256").digest(source.getBytes(UTF_8));
            return "'sha256-" + java.util.Base64.getEncoder().encodeToString(digest) + "'";
        } catch (java.security.NoSuchAlgorithmException everyJdkHasIt) {
            throw new IllegalStateException(everyJdkHasIt);
        }
    }
}
