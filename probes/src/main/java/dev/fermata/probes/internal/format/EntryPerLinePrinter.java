package dev.fermata.probes.internal.format;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.util.MinimalPrettyPrinter;
import java.io.IOException;

/** Starts each object of a list on a new line, so that a file can be searched with grep. */
final class EntryPerLinePrinter extends MinimalPrettyPrinter {
    private static final long serialVersionUID = 1;

    @Override
    public void writeStartObject(JsonGenerator json) throws IOException {
        json.writeRaw(json.getOutputContext().getParent().inArray() ? "\n{" : "{");
    }
}
