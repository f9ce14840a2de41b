package dev.fermata.probes.internal.view;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.StreamWriteFeature;
import dev.fermata.probes.internal.diagnosis.Diagnosis;
import dev.fermata.probes.internal.format.TerminalSafeEscapes;
import dev.fermata.probes.internal.model.Dump;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.List;

/**
 * A dump as one page that needs no other file. The dump goes in as data, and the page's script puts it on screen only as
 * text. Its policy lets no other script run and nothing load.
 */
public final class HtmlPage {
    private static final JsonFactory JSON =
            JsonFactory.builder().disable(StreamWriteFeature.AUTO_CLOSE_TARGET).build();

    /** They run as one script, which the last starts. */
    private static final List<String> SCRIPTS = List.of(
            "page-elements.js",
            "page-nodes.js",
            "page-tree.js",
            "page-details.js",
            "page-cycle.js",
            "page-findings.js",
            "page.js");

    private HtmlPage() {}

    /** The diagnosis is that of the first dump, which is drawn with what has not moved in the later ones. */
    public static void write(
            Diagnosis diagnosis, List<Dump> dumps, FrameworkFold fold, boolean allFrames, OutputStream out)
            throws IOException {
        String script = script();
        String style = resource("page.css");
        String[] halves = resource("page.html")
                .replace("@POLICY@", "default-src 'none'; script-src " + hash(script) + "; style-src " + hash(style))
                .replace("@STYLE@", style)
                .replace("@SCRIPT@", script)
                .split("@DATA@", -1);
        out.write(halves[0].getBytes(UTF_8));
        try (JsonGenerator json = JSON.createGenerator(out)) {
            json.setCharacterEscapes(TerminalSafeEscapes.forHtml());
            new PageData(diagnosis, json).write(dumps, fold, allFrames);
        }
        out.write(halves[1].getBytes(UTF_8));
    }

    private static String script() throws IOException {
        StringBuilder script = new StringBuilder("'use strict';\n");
        for (String name : SCRIPTS) {
            script.append(resource(name));
        }
        return script.toString();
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
