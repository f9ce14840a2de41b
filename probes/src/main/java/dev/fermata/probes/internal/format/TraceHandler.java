package dev.fermata.probes.internal.format;

import java.io.IOException;

/** Reads a trace-event file that the search for a dump has met. */
public interface TraceHandler {
    /** The marker of a timeline. */
    String FORMAT = "fermata-timeline";

    /** The field that every trace-event file has. */
    String EVENTS = "traceEvents";

    /** If it throws a {@link DumpException} the search goes on, and ends with that exception unless it finds something else. */
    void read(JsonCursor trace) throws IOException;
}
