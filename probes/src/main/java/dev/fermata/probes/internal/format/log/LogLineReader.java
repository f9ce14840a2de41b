package dev.fermata.probes.internal.format.log;

import dev.fermata.probes.internal.format.log.FragmentSource.Fragment;
import java.io.IOException;
import java.io.Reader;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A stream of lines, with a bounded view ahead and a bounded way back. */
public final class LogLineReader {
    private static final int MAX_LENGTH = 1 << 17;
    private static final int VIEW_LINES = 1000;
    private static final int VIEW_CHARS = 1 << 20;
    private static final int REWIND_LINES = 10_000;
    private static final int REWIND_CHARS = 1 << 20;

    /** Jenkins hides its own annotations between the first two codes. */
    private static final Pattern COLOUR = Pattern.compile("\\e\\[8mha:[^\\e]*+\\e\\[0m|\\e\\[[\\d;:]*+[mK]");

    private final FragmentSource in;
    private final List<LogLine> held = new ArrayList<>();
    private int position;
    private int mark = -1;
    private @Nullable Fragment leftOver;
    private long offset;
    private long passed;
    private boolean midLine;
    private boolean ended;

    public LogLineReader(Reader in) {
        this(new TextFragments(in));
    }

    LogLineReader(FragmentSource in) {
        this.in = new CriFragments(in);
    }

    /** The current line, or null at the end. */
    public @Nullable LogLine peek() throws IOException {
        return peek(0);
    }

    /** A line after the current one, or null if it is past the end or out of view. */
    public @Nullable LogLine peek(int ahead) throws IOException {
        while (held.size() <= position + ahead) {
            boolean outOfView = position < held.size()
                    && (ahead > VIEW_LINES || offset - held.get(position).offset() > VIEW_CHARS);
            if (outOfView || !fetch()) {
                return null;
            }
        }
        return held.get(position + ahead);
    }

    public boolean isEndInView() throws IOException {
        return peek(VIEW_LINES) == null && ended;
    }

    /** Passes over the line that {@link #peek} has shown. */
    public void advance() {
        if (!canAdvanceAndRewind()) {
            mark = -1;
        }
        passed = held.get(position).number();
        position++;
        if (mark < 0 && 2 * position >= held.size()) {
            held.subList(0, position).clear();
            position = 0;
        }
    }

    /** The number of the last line that has been passed over. */
    public long passed() {
        return passed;
    }

    /** Puts a line before the current one. */
    public void unread(LogLine line) {
        held.add(position, line);
        mark = -1;
    }

    /** Remembers the line that {@link #peek} has shown. */
    public void mark() {
        held.subList(0, position).clear();
        position = 0;
        mark = 0;
    }

    public boolean canAdvanceAndRewind() {
        return mark >= 0
                && position - mark < REWIND_LINES
                && held.get(position).offset() - held.get(mark).offset() < REWIND_CHARS;
    }

    public boolean canRewind() {
        return mark >= 0;
    }

    /** Goes back to the mark, unless it is too far behind. */
    public boolean rewind() {
        boolean possible = mark >= 0;
        if (possible) {
            position = mark;
            mark = -1;
        }
        return possible;
    }

    private boolean fetch() throws IOException {
        Fragment fragment = leftOver != null ? leftOver : ended ? null : in.next();
        leftOver = null;
        if (fragment == null) {
            ended = true;
            return false;
        }
        if (fragment.partial()) {
            fragment = join(fragment);
        }
        String raw = fragment.text();
        String text = raw.indexOf('\033') < 0 ? raw : COLOUR.matcher(raw).replaceAll("");
        held.add(new LogLine(text, raw, fragment.number(), offset, midLine, fragment.partial()));
        offset += raw.length() + 1;
        midLine = fragment.partial();
        return true;
    }

    private Fragment join(Fragment first) throws IOException {
        StringBuilder text = new StringBuilder(first.text());
        while (text.length() < MAX_LENGTH) {
            Fragment next = in.next();
            text.append(next == null ? "" : next.text());
            if (next == null || !next.partial()) {
                return new Fragment(text.toString(), first.number(), false);
            }
        }
        // A cut after a comma splits no word that a reader looks for.
        int afterComma = text.lastIndexOf(",") + 1;
        int cut = afterComma > MAX_LENGTH / 2 ? afterComma : text.length();
        leftOver = new Fragment(text.substring(cut), first.number(), true);
        return new Fragment(text.substring(0, cut), first.number(), true);
    }
}
