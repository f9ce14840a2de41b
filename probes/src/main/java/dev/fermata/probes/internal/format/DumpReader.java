package dev.fermata.probes.internal.format;

import dev.fermata.probes.internal.model.Dump;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Reads dumps of any known format from a file, which may be a log. */
public final class DumpReader {
    private DumpReader() {}

    public static Dump read(Path file) throws IOException {
        return read(file, false, DumpReader::refuse).get(0);
    }

    /** Reads the first dump in the input. One of Fermata's, kotlinx's flat text and jcmd's JSON go before other formats. */
    public static Dump read(InputStream in) throws IOException {
        return DumpFinder.read(in, 0, false, DumpReader::refuse).get(0);
    }

    public static List<Dump> readAll(Path file) throws IOException {
        return readAll(file, DumpReader::refuse);
    }

    /**
     * Reads the dump that {@link #read} gives, and the later ones of the same source: at most the first nine and the last. A note
     * on the first says if some were dropped, or if a damaged one has ended the list.
     */
    public static List<Dump> readAll(InputStream in) throws IOException {
        return readAll(in, DumpReader::refuse);
    }

    /** The list is empty if a timeline comes before any dump, and the handler has read it. */
    public static List<Dump> readAll(InputStream in, TraceHandler traces) throws IOException {
        return DumpFinder.read(in, 0, true, traces);
    }

    public static List<Dump> readAll(Path file, TraceHandler traces) throws IOException {
        return read(file, true, traces);
    }

    private static void refuse(JsonCursor trace) throws DumpException {
        throw new DumpException(
                "it is a timeline or another trace, and not a dump. Only fermata show opens a timeline");
    }

    private static List<Dump> read(Path file, boolean all, TraceHandler traces) throws IOException {
        if (Files.isDirectory(file)) {
            throw new DumpException("it is a folder");
        }
        try (InputStream in = Files.newInputStream(file)) {
            return DumpFinder.read(in, Files.size(file), all, traces);
        }
    }
}
