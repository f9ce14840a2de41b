package dev.fermata.probes.internal.timeline.format;

import dev.fermata.probes.internal.format.DumpException;
import dev.fermata.probes.internal.format.DumpReader;
import dev.fermata.probes.internal.format.JsonCursor;
import dev.fermata.probes.internal.format.TraceHandler;
import dev.fermata.probes.internal.timeline.Timeline;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** Reads a timeline. The search for dumps finds it, so it may be saved and logged in any way that a dump may. */
public final class TraceReader implements TraceHandler {
    private @Nullable Timeline timeline;

    public static Timeline read(Path file) throws IOException {
        TraceReader reader = new TraceReader();
        DumpReader.readAll(file, reader);
        return reader.requireTimeline();
    }

    public static Timeline read(InputStream in) throws IOException {
        TraceReader reader = new TraceReader();
        DumpReader.readAll(in, reader);
        return reader.requireTimeline();
    }

    @Override
    public void read(JsonCursor trace) throws IOException {
        timeline = new TraceDocument(trace).read();
    }

    /** Null if the search has met none. */
    public @Nullable Timeline timeline() {
        return timeline;
    }

    private Timeline requireTimeline() throws DumpException {
        if (timeline == null) {
            throw new DumpException("it is a dump, and not a timeline");
        }
        return timeline;
    }
}
