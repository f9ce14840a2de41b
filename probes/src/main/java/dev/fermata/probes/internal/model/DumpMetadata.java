package dev.fermata.probes.internal.model;

import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Where a dump comes from.
 *
 * @param source what was dumped: {@code fermata}, or the program that wrote a converted file
 * @param notes what a reader should know, such as that something is missing
 */
public record DumpMetadata(
        @Nullable String capturedAt, @Nullable Long pid, String source, List<String> notes) {
    public static final String OWN_SOURCE = "fermata";

    public static DumpMetadata now(List<String> notes) {
        return new DumpMetadata(
                Instant.now().toString(), ProcessHandle.current().pid(), OWN_SOURCE, notes);
    }
}
