package dev.fermata.probes.internal.format;

import dev.fermata.probes.internal.format.log.FlattenedLines;
import dev.fermata.probes.internal.format.log.LogLine;
import dev.fermata.probes.internal.format.log.LogLineReader;
import dev.fermata.probes.internal.format.log.PrefixTokenizer;
import dev.fermata.probes.internal.format.log.QuotedField;
import dev.fermata.probes.internal.model.Dump;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Finds the first dump in a log. It tries each place at which one may begin, and goes back if none does. */
final class DumpFinder {
    /** How often a dump may have been quoted, as when Docker records a structured log. */
    private static final int MAX_DEPTH = 4;

    private static final Pattern OBJECT = Pattern.compile("\\{\\s*+(?:\"|$)");

    private interface Attempt {
        @Nullable
        Dump read() throws IOException;
    }

    private final LogLineReader lines;
    private final @Nullable DumpFinder outer;
    private final int depth;
    private boolean blank = true;
    private boolean triedJson;
    private @Nullable QuotedField openField;

    /** What was wrong with the first thing that looked like a dump. It counts if no dump follows. */
    private @Nullable DumpException firstFault;

    /** How many lines from the current one on are known to have no field of a JSON dump. */
    private int withoutFields;

    private DumpFinder(LogLineReader lines, @Nullable DumpFinder outer) {
        this.lines = lines;
        this.outer = outer;
        depth = outer == null ? 0 : outer.depth + 1;
    }

    static Dump read(LogLineReader lines) throws IOException {
        DumpFinder finder = new DumpFinder(lines, null);
        Dump dump = finder.find(Long.MAX_VALUE);
        if (dump != null) {
            return dump;
        }
        if (finder.firstFault != null) {
            throw finder.firstFault;
        }
        throw finder.blank ? new DumpException("it is empty") : foreign();
    }

    static DumpException foreign() {
        return new DumpException(
                "it is not a dump: expected Fermata's JSON, the text of kotlinx's DebugProbes, or jcmd's Thread.dump_to_file -format=json");
    }

    private @Nullable Dump find(long lastLine) throws IOException {
        for (LogLine line = lines.peek(); line != null && line.number() <= lastLine; line = lines.peek()) {
            if (line.offset() > ReadLimits.MAX_PREAMBLE) {
                throw new DumpException("no dump begins in its first " + (ReadLimits.MAX_PREAMBLE >> 20) + " MiB");
            }
            blank = blank
                    && PrefixTokenizer.skipBlanks(line.text(), 0) == line.text().length();
            boolean back = true;
            for (Attempt attempt : attemptsAt(line)) {
                lines.mark();
                Dump dump = attempt.read();
                if (dump != null) {
                    return dump;
                }
                back = lines.rewind();
                if (!back) {
                    break;
                }
            }
            openField = back && line.partial()
                    ? QuotedField.around(line, line.text().length(), openField)
                    : null;
            withoutFields = back ? Math.max(0, withoutFields - 1) : 0;
            if (back) {
                lines.advance();
            }
        }
        return null;
    }

    private List<Attempt> attemptsAt(LogLine line) throws IOException {
        String text = line.text();
        boolean marked = DumpMarkers.mayBeIn(text);
        List<Attempt> attempts = new ArrayList<>();
        if (marked) {
            addFlattened(DumpMarkers.FLATTENED_JSON.matcher(text), line, attempts);
        }
        for (int start : startsOfJson(line, marked)) {
            attempts.add(() -> readJson(start));
        }
        if (marked) {
            Matcher mark = DumpMarkers.IN_STRING.matcher(text);
            QuotedField field = mark.find() ? QuotedField.around(line, mark.start(), openField) : null;
            if (field != null) {
                attempts.add(() -> findIn(field.read(lines), line));
            } else {
                addFlattened(DumpMarkers.FLATTENED_TEXT.matcher(text), line, attempts);
                attempts.add(() -> KotlinxReader.read(lines));
            }
        }
        return attempts;
    }

    private void addFlattened(Matcher lineBreak, LogLine line, List<Attempt> attempts) {
        if (lineBreak.find()) {
            attempts.add(() -> findIn(FlattenedLines.read(lines, lineBreak.group(1)), line));
        }
    }

    private List<Integer> startsOfJson(LogLine line, boolean marked) throws IOException {
        String text = line.text();
        List<Integer> starts = new ArrayList<>();
        Matcher field = marked ? DumpMarkers.FIRST_FIELD.matcher(text) : null;
        String before =
                field != null && field.find() ? text.substring(0, field.start()).stripTrailing() : null;
        if (before != null && before.endsWith("{")) {
            return List.of(before.length() - 1);
        }
        // The fields may come in any order, so any object may be a dump.
        Matcher object = text.indexOf('{') < 0 || line.continued() ? null : OBJECT.matcher(text);
        if (object != null && object.find() && (!triedJson || hasFieldInView())) {
            starts.add(object.start());
            int last = text.stripTrailing().length() - 1;
            if (last > object.start() && text.charAt(last) == '{') {
                starts.add(last);
            }
        }
        // The brace may be in an earlier record, or far before.
        if (field != null && before != null) {
            starts.add(field.start());
        }
        return starts;
    }

    private boolean hasFieldInView() throws IOException {
        LogLine line;
        while ((line = lines.peek(withoutFields)) != null && !DumpMarkers.isInJson(line.text())) {
            withoutFields++;
        }
        return line != null;
    }

    private @Nullable Dump readJson(int start) throws IOException {
        triedJson = true;
        JsonDumpReader reader = new JsonDumpReader(new JsonLines(lines, start));
        try {
            return reader.read();
        } catch (DumpException fault) {
            if (reader.isSurelyDump()) {
                throw fault;
            }
            if (reader.isLikelyDump()) {
                remember(fault);
            }
            return null;
        }
    }

    private void remember(DumpException fault) {
        if (outer != null) {
            outer.remember(fault);
        } else if (firstFault == null) {
            firstFault = fault;
        }
    }

    /** Finds a dump that begins in the text which this line holds. */
    private @Nullable Dump findIn(LogLineReader inner, LogLine line) throws IOException {
        return depth < MAX_DEPTH ? new DumpFinder(inner, this).find(line.number()) : null;
    }
}
