package dev.fermata.probes.internal.format;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.util.MinimalPrettyPrinter;
import java.io.IOException;

/** Starts each coroutine and each finding on a new line, so that a dump can be searched with grep. */
final class EntryPerLinePrinter extends MinimalPrettyPrinter {
    private static final long serialVersionUID = 1;

    @Override
    public void writeStartObject(JsonGenerator json) throws IOException {
        json.writeRaw(json.getOutputContext().getParent().inArray() ? "\n{" : "{");
    }
}
