package dev.fermata.probes.internal.format.threads;

import java.io.IOException;
import java.util.List;

/** The lines after the current one that are not blank. They may still have a log's prefix. */
public interface LinesAhead {
    List<String> next(int count) throws IOException;
}
