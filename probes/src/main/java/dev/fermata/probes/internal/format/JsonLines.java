package dev.fermata.probes.internal.format;

import static java.util.Objects.requireNonNull;

import dev.fermata.probes.internal.format.log.LogLine;
import dev.fermata.probes.internal.format.log.LogLineReader;
import java.io.IOException;
import java.io.Reader;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The text of a JSON dump without the log around it. */
final class JsonLines extends Reader {
    /** How many other lines may come before it is known that the JSON is a dump. */
    private static final int MAX_EARLY_SKIPS = 3;

    private static final Pattern OF_A_DUMP =
            Pattern.compile("\"stack\"\\s*+:\\s*+\\[|\"tid\": \"|\\.java:\\d++\\)\",?$");

    private static final Pattern CUT_SCALAR = Pattern.compile("\\s*+[\\w.+-]++");

    private final LogLineReader lines;
    private final JsonLineFilter filter;

    /** Null once a line that breaks the JSON has been handed on. */
    private @Nullable JsonSyntax place = JsonSyntax.START;

    private boolean known;
    private int skips;
    private boolean otherDump;
    private final AmbiguityNotes doubts = new AmbiguityNotes();

    private @Nullable LogLine last;
    private String text = "";
    private int index;
    private boolean endsLine;
    private long number;
    private int columnsBefore;

    /** Begins at this index of the current line, which is that of the brace or else of the first field. */
    JsonLines(LogLineReader lines, int start) throws IOException {
        this(lines, start, requireNonNull(lines.peek()).text().charAt(start) == '{' ? "" : "{");
    }

    /** Begins inside the JSON, and supplies the brackets that are open there. */
    JsonLines(LogLineReader lines, int start, String opening) throws IOException {
        this.lines = lines;
        LogLine first = requireNonNull(lines.peek());
        filter = new JsonLineFilter(lines, first.text().substring(0, start));
        String json = opening + first.text().substring(start);
        handOn(first, json, 0, JsonSyntax.START.after(json, 0));
        columnsBefore = first.text().length() - json.length();
    }

    /** Says that the JSON has a field that dumps have. Until then, it ends where the search can still go back. */
    void markKnown() {
        known = true;
    }

    /** Leaves what follows the JSON in its last line to be read, as when curl has appended one dump to another. */
    void giveBackRest() {
        if (last != null && place != null && place.isEnd() && text.indexOf('{', place.end()) >= 0) {
            String rest = text.substring(place.end());
            lines.unread(new LogLine(rest, rest, number, last.offset() + place.end(), false, last.partial()));
        }
    }

    /** Whether the input ends with the line that is being read, and that with a part of a number or a word. */
    boolean endsInScalar() throws IOException {
        int start = Math.max(text.lastIndexOf(':'), Math.max(text.lastIndexOf(','), text.lastIndexOf('['))) + 1;
        return CUT_SCALAR.matcher(text).region(start, text.length()).matches() && lines.peek() == null;
    }

    /** The number of the line that is being read. */
    long line() {
        return number;
    }

    /** How much of that line was left out. */
    int columnsBefore() {
        return columnsBefore;
    }

    List<String> notes() {
        return doubts.notes();
    }

    @Override
    public int read(char[] target, int offset, int length) throws IOException {
        while (index == text.length() && !endsLine) {
            if (!nextLine()) {
                return -1;
            }
        }
        int count = Math.min(length, text.length() - index);
        text.getChars(index, index + count, target, offset);
        index += count;
        if (count < length && endsLine) {
            target[offset + count++] = '\n';
            endsLine = false;
        }
        return count;
    }

    @Override
    public void close() {}

    private void handOn(LogLine line, String json, int start, @Nullable JsonSyntax after) throws IOException {
        lines.advance();
        last = line;
        text = json;
        index = start;
        // A string that is open at the end of the input is cut off, and not broken by a line break.
        endsLine = !line.partial() && !(after != null && after.isInString() && lines.peek() == null);
        number = line.number();
        columnsBefore = line.continued() ? columnsBefore : start;
        place = after;
    }

    private boolean nextLine() throws IOException {
        for (LogLine line = lines.peek(); line != null; line = lines.peek()) {
            if (!known && (skips > MAX_EARLY_SKIPS || !lines.canAdvanceAndRewind())) {
                return false;
            }
            JsonSyntax before = place;
            if (before == null || line.continued()) {
                handOn(line, line.text(), 0, before == null ? null : before.after(line.text(), 0));
                return true;
            }
            int start = filter.startOf(line);
            if (start < 0 || start == line.text().length()) {
                skips += start < 0 ? 1 : 0;
                noteIfOfADump(line);
                skip(1);
                continue;
            }
            JsonSyntax after = before.after(line.text(), start);
            int others = filter.countOthers(start, before, after, text);
            if (others == 0) {
                handOn(line, line.text(), start, after);
                return true;
            }
            skips++;
            skip(others);
        }
        return false;
    }

    private void skip(int count) throws IOException {
        LogLine line;
        for (int i = 0; (line = lines.peek()) != null && (i < count || line.continued()); i++) {
            lines.advance();
        }
    }

    private void noteIfOfADump(LogLine line) {
        otherDump |= DumpMarkers.isInJson(line.text());
        if (!otherDump && OF_A_DUMP.matcher(line.text()).find()) {
            doubts.addOtherPrefix(line.number());
        }
    }
}
