package dev.fermata.probes.internal.format;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.fermata.probes.internal.format.log.CutRecordException;
import dev.fermata.probes.internal.format.log.LogLineReader;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.CoroutineForest;
import dev.fermata.probes.internal.model.Dump;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.zip.ZipException;

/** Reads a dump of any known format from a file, which may be a log. */
public final class DumpReader {
    private DumpReader() {}

    public static Dump read(Path file) throws IOException {
        if (Files.isDirectory(file)) {
            throw new DumpException("it is a folder");
        }
        try (InputStream in = Files.newInputStream(file)) {
            return read(in, Files.size(file));
        }
    }

    /** Reads the first dump in the input. */
    public static Dump read(InputStream in) throws IOException {
        return read(in, 0);
    }

    private static Dump read(InputStream in, long knownSize) throws IOException {
        try {
            return checked(DumpFinder.read(new LogLineReader(CharsetDetection.open(in, knownSize))));
        } catch (CutRecordException e) {
            throw new DumpException(requireNonNull(e.getMessage()));
        } catch (EOFException | ZipException e) {
            throw new DumpException(
                    "its gzip data is cut off or damaged (" + requireNonNullElse(e.getMessage(), "no header") + ")");
        }
    }

    private static Dump checked(Dump dump) throws DumpException {
        CoroutineForest forest = new CoroutineForest(dump.coroutines());
        List<CoroutineEntry> reachable = forest.topDown();
        if (reachable.size() == dump.coroutines().size()) {
            return dump;
        }
        Set<Long> seen = new HashSet<>();
        reachable.forEach(entry -> seen.add(entry.id()));
        CoroutineEntry entry = dump.coroutines().stream()
                .filter(each -> !seen.contains(each.id()))
                .findFirst()
                .orElseThrow();
        while (seen.add(entry.id())) {
            entry = requireNonNull(forest.parentOf(entry));
        }
        throw new DumpException("its parents form a cycle: id " + entry.id()
                + " is its own ancestor, through its parent " + entry.parentId());
    }
}
