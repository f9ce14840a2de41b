package dev.fermata.probes.internal.view;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.StreamWriteFeature;
import dev.fermata.probes.internal.format.TerminalSafeEscapes;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;
import java.util.List;

/**
 * Joins resources and data into one page that needs no other file. Its policy lets no other script run and nothing load.
 *
 * @param owner the class beside which the resources lie
 */
public record PageTemplate(Class<?> owner, String html, List<String> styles, List<String> scripts) {
    /** Writes the one JSON value that the page's script reads. */
    public interface Data {
        void writeTo(JsonGenerator json) throws IOException;
    }

    private static final JsonFactory JSON =
            JsonFactory.builder().disable(StreamWriteFeature.AUTO_CLOSE_TARGET).build();

    public void write(Data data, OutputStream out) throws IOException {
        String script = "'use strict';\n" + joined(scripts);
        String style = joined(styles);
        String[] halves = joined(List.of(html))
                .replace("@POLICY@", "default-src 'none'; script-src " + hash(script) + "; style-src " + hash(style))
                .replace("@STYLE@", style)
                .replace("@SCRIPT@", script)
                .split("@DATA@", -1);
        out.write(halves[0].getBytes(UTF_8));
        try (JsonGenerator json = JSON.createGenerator(out)) {
            json.setCharacterEscapes(TerminalSafeEscapes.forHtml());
            data.writeTo(json);
        }
        out.write(halves[1].getBytes(UTF_8));
    }

    private String joined(List<String> names) throws IOException {
        StringBuilder text = new StringBuilder();
        for (String name : names) {
            try (InputStream in = requireNonNull(owner.getResourceAsStream(name), name)) {
                text.append(new String(in.readAllBytes(), UTF_8));
            }
        }
        return text.toString();
    }

    private static String hash(String source) {
        try {
            byte[] digest = MessageDigest.getInstance("SHA-256").digest(source.getBytes(UTF_8));
            return "'sha256-" + Base64.getEncoder().encodeToString(digest) + "'";
        } catch (NoSuchAlgorithmException everyJdkHasIt) {
            throw new IllegalStateException(everyJdkHasIt);
        }
    }
}
