package dev.fermata.probes.internal.format;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.StreamWriteFeature;
import java.io.IOException;
import java.io.OutputStream;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** How Fermata writes its files: safe to print, one entry to a line, and without empty fields. */
public final class JsonOutput {
    private static final JsonFactory JSON =
            JsonFactory.builder().disable(StreamWriteFeature.AUTO_CLOSE_TARGET).build();

    private JsonOutput() {}

    /** Closing the generator leaves the stream open. */
    public static JsonGenerator open(OutputStream out) throws IOException {
        JsonGenerator json = JSON.createGenerator(out);
        json.setCharacterEscapes(new TerminalSafeEscapes());
        json.setPrettyPrinter(new EntryPerLinePrinter());
        return json;
    }

    public static void optional(JsonGenerator json, String field, @Nullable String value) throws IOException {
        if (value != null) {
            json.writeStringField(field, value);
        }
    }

    public static void optional(JsonGenerator json, String field, @Nullable Long value) throws IOException {
        if (value != null) {
            json.writeNumberField(field, value);
        }
    }

    public static void optional(JsonGenerator json, String field, List<String> values) throws IOException {
        if (!values.isEmpty()) {
            texts(json, field, values);
        }
    }

    public static void texts(JsonGenerator json, String field, List<String> values) throws IOException {
        json.writeArrayFieldStart(field);
        for (String value : values) {
            json.writeString(value);
        }
        json.writeEndArray();
    }
}
