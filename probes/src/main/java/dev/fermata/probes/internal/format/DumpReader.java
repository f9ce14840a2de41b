package dev.fermata.probes.internal.format;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.Dump;
import dev.fermata.probes.internal.model.Forest;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.zip.ZipException;

/** Finds a dump of any known format in a file, and reads it. */
public final class DumpReader {
    private static final Pattern OPENS_LINE = Pattern.compile("^[\\s\\uFEFF]*+(\\{)\\s*+(?:\"|$)");
    private static final Pattern AFTER_PREFIX =
            Pattern.compile("(\\{)\\s*+\"(?:format\"\\s*+:\\s*+\"fermata-dump|threadDump)\"");
    private static final Pattern ENDS_LINE = Pattern.compile("[\\s:](\\{)\\s*+$");
    private static final Pattern OWN_FIRST_FIELD = Pattern.compile("\\s*+\"(?:format|threadDump)\"");

    private DumpReader() {}

    public static Dump read(Path file) throws IOException {
        if (Files.isDirectory(file)) {
            throw new DumpException("it is a folder");
        }
        if (Files.size(file) > Limits.MAX_BYTES) {
            throw Limits.tooLarge();
        }
        try (InputStream in = Files.newInputStream(file)) {
            return read(in);
        }
    }

    /** Reads the first dump in the input. */
    public static Dump read(InputStream in) throws IOException {
        try {
            return checked(find(new LineSource(Decoding.open(in))));
        } catch (EOFException | ZipException e) {
            throw new DumpException(
                    "its gzip data is cut off or damaged (" + requireNonNullElse(e.getMessage(), "no header") + ")");
        }
    }

    private static Dump find(LineSource source) throws IOException {
        boolean blank = true;
        boolean braceBefore = false;
        for (String line = source.peekLine(); line != null; line = source.peekLine()) {
            if (braceBefore && OWN_FIRST_FIELD.matcher(line).lookingAt()) {
                return JsonDumpReader.read(new JsonCursor(source, true));
            }
            int brace = startOfJson(line);
            if (brace >= 0) {
                source.pass(brace);
                return JsonDumpReader.read(new JsonCursor(source, false));
            }
            if (KotlinxReader.beginsWith(line)) {
                return KotlinxReader.read(source);
            }
            if (source.skipped() > Limits.MAX_PREAMBLE) {
                throw new DumpException("no dump begins in its first " + (Limits.MAX_PREAMBLE >> 20) + " MiB");
            }
            blank = blank && line.replace('\uFEFF', ' ').isBlank();
            // A logger puts its prefix before the first line of a dump that it prints.
            braceBefore = line.indexOf('{') >= 0 && ENDS_LINE.matcher(line).find();
            source.passLine(line);
        }
        throw blank ? new DumpException("it is empty") : foreign();
    }

    static DumpException foreign() {
        return new DumpException(
                "it is not a dump: expected Fermata's JSON, the text of kotlinx's DebugProbes, or jcmd's Thread.dump_to_file -format=json");
    }

    /** The column at which a dump's JSON may begin, or -1. */
    private static int startOfJson(String line) {
        if (line.indexOf('{') < 0) {
            return -1;
        }
        Matcher opens = OPENS_LINE.matcher(line);
        if (opens.lookingAt()) {
            boolean otherRecord = !LineSource.isCut(line)
                    && isClosed(line)
                    && !line.contains("\"" + DumpWriter.FORMAT + "\"")
                    && !line.contains("\"threadDump\"");
            return otherRecord ? -1 : opens.start(1);
        }
        Matcher prefixed = AFTER_PREFIX.matcher(line);
        return prefixed.find() ? prefixed.start(1) : -1;
    }

    /** Whether the line holds a whole JSON object, as a structured log's lines do. */
    private static boolean isClosed(String line) {
        int depth = 0;
        boolean quoted = false;
        for (int i = 0; i < line.length(); i++) {
            char c = line.charAt(i);
            if (quoted && c == '\\') {
                i++;
            } else if (c == '"') {
                quoted = !quoted;
            } else if (!quoted && c == '{') {
                depth++;
            } else if (!quoted && c == '}' && --depth == 0) {
                return true;
            }
        }
        return false;
    }

    private static Dump checked(Dump dump) throws DumpException {
        Forest forest = new Forest(dump.coroutines());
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
