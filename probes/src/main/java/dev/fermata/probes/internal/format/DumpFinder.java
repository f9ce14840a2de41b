package dev.fermata.probes.internal.format;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.fermata.probes.internal.format.log.CutRecordException;
import dev.fermata.probes.internal.format.log.FlattenedLines;
import dev.fermata.probes.internal.format.log.LogLine;
import dev.fermata.probes.internal.format.log.LogLineReader;
import dev.fermata.probes.internal.format.log.PrefixTokenizer;
import dev.fermata.probes.internal.format.log.QuotedField;
import dev.fermata.probes.internal.model.Dump;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;

/** Finds the dumps in a log. It tries each place at which one may begin, and goes back if none does. */
final class DumpFinder {
    /** How often a dump may have been quoted, as when Docker records a structured log. */
    private static final int MAX_DEPTH = 4;

    private static final Pattern OBJECT = Pattern.compile("\\{\\s*+(?:\"|$)");

    private interface Attempt {
        /** Returns whether it has taken the lines that it has passed over. */
        boolean read() throws IOException;
    }

    private final LogLineReader lines;
    private final DumpSeries series;
    private final TraceHandler traces;
    private final ThreadTextReader threadText;
    private final @Nullable DumpFinder outer;
    private final int depth;
    private boolean blank = true;
    private boolean triedJson;
    private @Nullable QuotedField openField;

    /** What was wrong with the first thing that looked like a dump. It counts if no dump follows. */
    private @Nullable DumpException firstFault;

    /** The same for what comes after the last dump so far. */
    private @Nullable DumpException laterFault;

    /** How many lines from the current one on are known to have no field of a JSON dump. */
    private int withoutFields;

    /** Lines up to this number have been read as the text inside them. */
    private long readInside;

    /** The same, as the log around this text knows it. */
    private long seenThreadsUntil;

    /** Where the last dump has ended. */
    private long offsetOfLast;

    private DumpFinder(LogLineReader lines, DumpSeries series, TraceHandler traces, @Nullable DumpFinder outer) {
        this.lines = lines;
        this.series = series;
        this.traces = traces;
        this.outer = outer;
        threadText = new ThreadTextReader(lines, series);
        depth = outer == null ? 0 : outer.depth + 1;
    }

    /** The first dump, and if all are wanted the later ones of its source. None if the handler has taken a timeline. */
    static List<Dump> read(InputStream in, long knownSize, boolean all, TraceHandler traces) throws IOException {
        DumpSeries series = new DumpSeries(all);
        DumpFinder finder = null;
        DumpException fault = null;
        try {
            finder = new DumpFinder(new LogLineReader(CharsetDetection.open(in, knownSize)), series, traces, null);
            finder.find(Long.MAX_VALUE);
        } catch (DumpException e) {
            fault = e;
        } catch (CutRecordException e) {
            fault = new DumpException(requireNonNull(e.getMessage()));
        } catch (EOFException | ZipException e) {
            fault = new DumpException(
                    "its gzip data is cut off or damaged (" + requireNonNullElse(e.getMessage(), "no header") + ")");
        }
        if (series.hasTimeline()) {
            return List.of();
        }
        if (finder != null) {
            finder.threadText.finishIfEnded();
            fault = fault != null ? fault : series.isEmpty() ? finder.whyNone() : finder.laterFault;
        }
        if (series.isEmpty()) {
            throw requireNonNull(fault);
        }
        if (fault != null) {
            series.endWith(fault);
        }
        return series.dumps();
    }

    private DumpException whyNone() {
        DumpException fault = firstFault != null ? firstFault : series.damage();
        return fault != null ? fault : blank ? new DumpException("it is empty") : foreign();
    }

    static DumpException foreign() {
        return new DumpException("it is not a dump: expected Fermata's JSON, a thread dump (jstack, jcmd, kill -3,"
                + " Spring's actuator or IntelliJ), or the text of kotlinx's DebugProbes");
    }

    /** Looks at least as far as that line. Returns the number of the last line that it has looked at. */
    private long find(long lastLine) throws IOException {
        long offeredBefore = series.offered();
        long last = lastLine;
        for (LogLine line = nextLine(); line != null; line = nextLine()) {
            // What has been read ahead is lost, unless the log around this text can go back.
            boolean noWayBack = outer != null && series.offered() > offeredBefore && !outer.lines.canRewind();
            if ((line.number() > last && !threadText.isOpen() && !noWayBack) || isPastPreamble(line)) {
                break;
            }
            long offered = series.offered();
            tryLine(line);
            last = Math.max(last, series.offered() > offered ? Math.max(readInside, lines.passed()) : line.number());
            if (series.offered() > offered && (series.wantsAll() || offered == 0)) {
                LogLine next = nextLine();
                offsetOfLast = next == null ? offsetOfLast : next.offset();
            }
        }
        threadText.finish();
        return last;
    }

    /** It does not wait for input that nobody needs. */
    private @Nullable LogLine nextLine() throws IOException {
        return series.isComplete() ? null : lines.peek();
    }

    private boolean isPastPreamble(LogLine line) throws DumpException {
        boolean inWantedDump = threadText.isInDump() && (series.isEmpty() || series.wantsAll());
        if (line.offset() - offsetOfLast <= ReadLimits.MAX_PREAMBLE || inWantedDump) {
            return false;
        }
        String limit = (ReadLimits.MAX_PREAMBLE >> 20) + " MiB";
        if (series.isEmpty()) {
            throw new DumpException("no dump begins in its first " + limit);
        }
        series.endWith(new DumpException("no other begins in the next " + limit));
        return true;
    }

    /** Passes over the line, or over the dump that begins in it. */
    private void tryLine(LogLine line) throws IOException {
        blank = blank
                && PrefixTokenizer.skipBlanks(line.text(), 0) == line.text().length();
        boolean known = (line.number() <= readInside && series.hasFirstChoice()) || threadText.isInTree(line);
        boolean back = true;
        for (Attempt attempt : known ? List.<Attempt>of() : attemptsAt(line)) {
            lines.mark();
            back = !attempt.read() && !series.isComplete() && lines.rewind();
            if (!back) {
                break;
            }
        }
        openField =
                back && line.partial() ? QuotedField.around(line, line.text().length(), openField) : null;
        withoutFields = back ? Math.max(0, withoutFields - 1) : 0;
        if (back) {
            if (looksForThreads(line)) {
                threadText.read();
            }
            lines.advance();
        }
    }

    private boolean looksForThreads(LogLine line) {
        return line.number() > Math.max(readInside, seenThreadsUntil) && !series.hasFirstChoice();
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
                attempts.add(() -> add(KotlinxReader.read(lines)));
            }
        }
        if (looksForThreads(line)) {
            addThreadAttempts(line, attempts);
        }
        return attempts;
    }

    private void addThreadAttempts(LogLine line, List<Attempt> attempts) throws IOException {
        int start = ActuatorReader.startIn(lines);
        if (start >= 0) {
            attempts.add(() -> readActuator(start));
        } else if (DumpMarkers.mayHoldThreads(line.text())) {
            Matcher mark = DumpMarkers.THREADS_IN_STRING.matcher(line.text());
            QuotedField field = mark.find() ? QuotedField.around(line, mark.start(), openField) : null;
            Matcher lineBreak = DumpMarkers.FLATTENED_THREADS.matcher(line.text());
            if (field != null) {
                attempts.add(() -> findThreadsIn(field.read(lines), line));
            } else if (lineBreak.find()) {
                attempts.add(() -> findThreadsIn(FlattenedLines.read(lines, lineBreak.group(1)), line));
            }
        }
    }

    private boolean add(@Nullable Dump dump) throws DumpException {
        if (dump != null) {
            series.add(ParentCheck.checked(dump));
            root().laterFault = null;
        }
        return dump != null;
    }

    private boolean readActuator(int start) throws IOException {
        try {
            Dump dump = new ActuatorReader(lines, start).read();
            if (dump != null) {
                threadText.finish();
                series.addSecondChoice(ActuatorReader.SOURCE, () -> dump);
            }
            // Where it broke off, another dump may have begun. So it goes back, but not to read these threads again.
            if (dump != null && lines.canRewind() && !dump.header().notes().isEmpty()) {
                readInside = lines.passed();
                return false;
            }
            return dump != null;
        } catch (DumpException fault) {
            series.addDamaged(fault);
            return false;
        }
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

    private boolean readJson(int start) throws IOException {
        triedJson = true;
        JsonDumpReader reader = new JsonDumpReader(new JsonLines(lines, start));
        try {
            return add(reader.read());
        } catch (DumpException fault) {
            if (reader.isSurelyDump()) {
                throw fault;
            }
            if (reader.isLikelyDump()) {
                remember(fault);
            } else if (reader.isTrace() && series.isEmpty() && lines.rewind()) {
                lines.mark();
                return readTrace(start);
            } else if (reader.isSingleTraceEvent() && series.isEmpty()) {
                remember(new DumpException("it is a bare list of trace events, without the \"format\":\""
                        + TraceHandler.FORMAT + "\" around them. Perfetto may open it"));
            }
            return false;
        }
    }

    private boolean readTrace(int start) throws IOException {
        try {
            traces.read(new JsonCursor(new JsonLines(lines, start)));
            series.endWithTimeline();
            return true;
        } catch (DumpException fault) {
            remember(fault);
            return false;
        }
    }

    private void remember(DumpException fault) {
        DumpFinder root = root();
        root.firstFault = root.firstFault == null ? fault : root.firstFault;
        if (root.laterFault == null && !series.isEmpty()) {
            root.laterFault = fault;
        }
    }

    private DumpFinder root() {
        return outer == null ? this : outer.root();
    }

    /** Finds the dumps that begin in the text which this line holds. It takes no lines: other writers' lie among them. */
    private boolean findIn(LogLineReader inner, LogLine line) throws IOException {
        if (depth < MAX_DEPTH && !(line.number() <= readInside && series.hasFirstChoice())) {
            findWith(new DumpFinder(inner, series, traces, this), line);
        }
        return false;
    }

    /** A logger cuts a long message, and the threads before the cut are still of use. */
    private boolean findThreadsIn(LogLineReader inner, LogLine line) throws IOException {
        if (depth < MAX_DEPTH && line.number() > readInside) {
            DumpFinder finder = new DumpFinder(inner, series, traces, this);
            try {
                findWith(finder, line);
            } catch (CutRecordException cut) {
                finder.threadText.noteCut(requireNonNull(cut.getMessage()));
                finder.threadText.finish();
                readInside = line.number();
            }
        }
        return false;
    }

    private void findWith(DumpFinder inner, LogLine line) throws IOException {
        long offered = series.offered();
        inner.seenThreadsUntil = Math.max(readInside, seenThreadsUntil);
        long last = inner.find(line.number());
        if (series.offered() > offered) {
            readInside = Math.max(readInside, last);
        }
    }
}
