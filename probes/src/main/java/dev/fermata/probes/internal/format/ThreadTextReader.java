package dev.fermata.probes.internal.format;

import static java.util.Objects.requireNonNull;

import dev.fermata.probes.internal.format.log.LinePrefix;
import dev.fermata.probes.internal.format.log.LogLine;
import dev.fermata.probes.internal.format.log.LogLineReader;
import dev.fermata.probes.internal.format.log.PrefixTokenizer;
import dev.fermata.probes.internal.format.threads.PastedText;
import dev.fermata.probes.internal.format.threads.TextDump;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads the text of thread dumps and job trees. It is shown each line that no other reader has taken, and takes none itself:
 * such text has no sure end, and must not hide a dump of another format.
 */
final class ThreadTextReader {
    /** After so many lines of other output, a dump has ended. */
    private static final int MAX_GAP = 1000;

    /** Only the report of deadlocks follows HotSpot's last line. */
    private static final int MAX_GAP_AFTER_END = 50;

    /** Thousands of addresses may stand between HotSpot's title and its first thread. */
    private static final int MAX_LINES_AFTER_TITLE = 10_000;

    private static final int TAB_WIDTH = 4;
    private static final Pattern TIME = Pattern.compile("(\\d{4}-\\d\\d-\\d\\d) (\\d\\d:\\d\\d:\\d\\d)\\s*+$");
    private static final Pattern PID = Pattern.compile("(?<![^\\s`])(\\d{1,10}):\\s*+$");

    private record Title(
            @Nullable String capturedAt, @Nullable Long pid) {
        static final Title NONE = new Title(null, null);
    }

    private final LogLineReader lines;
    private final DumpSeries series;
    private String lastLine = "";
    private String lineBeforeLast = "";
    private Title title = Title.NONE;
    private int linesLeftForTitle;
    private @Nullable TextDump dump;
    private String header = "";
    private @Nullable LinePrefix prefix;
    private AmbiguityNotes doubts = new AmbiguityNotes();
    private long invalidLine;
    private int gap;

    ThreadTextReader(LogLineReader lines, DumpSeries series) {
        this.lines = lines;
        this.series = series;
    }

    /** Whether a dump has begun, or its title or its time has. */
    boolean isOpen() {
        return dump != null || linesLeftForTitle > 0 || TIME.matcher(lastLine).matches();
    }

    boolean isInDump() {
        return dump != null;
    }

    /** Whether the line is an item of an open tree, although a job's name may make it look like kotlinx's heading. */
    boolean isInTree(LogLine line) {
        return dump != null && dump.isInTree(line.text());
    }

    /** Looks at the current line. */
    void read() throws IOException {
        LogLine line = requireNonNull(lines.peek());
        if (line.continued()) {
            return;
        }
        String text = line.text();
        int end = dump == null ? 0 : prefix().end(line);
        if (end < 0 && dump != null && dump.hasEnded() && (isTitle(text) || startIn(text) >= 0)) {
            finish();
            end = 0;
        }
        if (end >= 0 && isTitle(text)) {
            finish();
            readTitle();
        }
        if (dump == null) {
            begin(line);
        } else if (end >= 0) {
            readOwn(line, PastedText.restore(text.substring(end)), indentAt(text, end));
        } else {
            readOtherWriter(line);
        }
        if (dump != null && gap > (dump.hasEnded() ? MAX_GAP_AFTER_END : MAX_GAP)) {
            finish();
        }
        if (end >= 0 && !text.isBlank()) {
            lineBeforeLast = lastLine;
            lastLine = text;
        }
    }

    private static boolean isTitle(String text) {
        int start = text.contains("Full") ? text.replace('\u00A0', ' ').indexOf("Full thread dump") : -1;
        // A thread may have any name.
        return start >= 0 && !text.startsWith("\"", start - 1);
    }

    private void readTitle() {
        Matcher time = TIME.matcher(PastedText.restore(lastLine));
        Matcher pid = PID.matcher(PastedText.restore(lineBeforeLast));
        title = time.find()
                ? new Title(time.group(1) + "T" + time.group(2), pid.find() ? Long.valueOf(pid.group(1)) : null)
                : Title.NONE;
        linesLeftForTitle = MAX_LINES_AFTER_TITLE;
    }

    private int startIn(String text) throws IOException {
        return DumpMarkers.mayBeginThreadText(text) ? TextDump.startIn(PastedText.restore(text), this::ahead) : -1;
    }

    private void begin(LogLine line) throws IOException {
        int start = startIn(line.text());
        if (start < 0) {
            linesLeftForTitle = Math.max(0, linesLeftForTitle - 1);
            return;
        }
        title = linesLeftForTitle > 0 ? title : Title.NONE;
        linesLeftForTitle = 0;
        String text = PastedText.restore(line.text());
        header = text.substring(0, start);
        prefix = null;
        dump = new TextDump();
        readOwn(
                line,
                text.substring(start),
                indentAt(header, header.stripTrailing().length()));
    }

    /** One blank after a prefix is part of it. */
    private static int indentAt(String text, int from) {
        int end = PrefixTokenizer.skipBlanks(text, from);
        int width = 0;
        for (int i = from > 0 && text.startsWith(" ", from) ? from + 1 : from; i < end; i++) {
            width += text.charAt(i) == '\t' ? TAB_WIDTH : text.charAt(i) == '\uFEFF' ? 0 : 1;
        }
        return width;
    }

    private void readOwn(LogLine line, String text, int indent) throws IOException {
        for (String part : PastedText.unjoin(text)) {
            TextDump.Line kind = requireNonNull(dump).read(part, indent, this::ahead);
            if (kind == TextDump.Line.OF_NEXT_DUMP) {
                finish();
                dump = new TextDump();
                kind = dump.read(part, indent, this::ahead);
            }
            gap = kind == TextDump.Line.OWN ? 0 : gap + 1;
            if (kind == TextDump.Line.OWN && invalidLine == 0 && part.indexOf(CharsetDetection.INVALID) >= 0) {
                invalidLine = line.number();
            }
        }
    }

    private void readOtherWriter(LogLine line) throws IOException {
        if (line.text().isBlank()) {
            readOwn(line, "", 0);
            return;
        }
        gap++;
        if (startIn(line.text()) >= 0) {
            doubts.addOtherPrefix(line.number());
        }
    }

    private LinePrefix prefix() throws IOException {
        if (prefix == null) {
            prefix = LinePrefix.learn(header, lines, TextDump.LATER_LINE);
        }
        return prefix;
    }

    private List<String> ahead(int count) throws IOException {
        List<String> next = new ArrayList<>();
        LogLine line;
        for (int i = 1; next.size() < count && i <= 4 * count && (line = lines.peek(i)) != null; i++) {
            if (!isBlank(line.text())) {
                next.add(PastedText.restore(line.text()));
            }
        }
        return next;
    }

    private static boolean isBlank(String text) {
        return text.chars().noneMatch(Character::isLetter);
    }

    /** Says that the input has ended in the middle of the open dump. */
    void noteCut(String cause) {
        doubts.addCut(cause);
    }

    /** Hands on the open dump only if it is known to be whole. */
    void finishIfEnded() {
        if (dump != null && dump.hasEnded()) {
            finish();
        }
    }

    /** Hands on the open dump, if there is one. */
    void finish() {
        TextDump whole = dump;
        if (whole == null) {
            return;
        }
        Title its = title;
        List<String> notes = doubts.notes();
        if (invalidLine != 0) {
            series.addDamaged(CharsetDetection.invalid(invalidLine));
        } else if (!whole.isEmpty()) {
            series.addSecondChoice(
                    whole.source(),
                    () -> whole.toDump(its.capturedAt(), its.pid()).withNotes(notes));
        }
        dump = null;
        title = Title.NONE;
        doubts = new AmbiguityNotes();
        invalidLine = 0;
        gap = 0;
    }
}
