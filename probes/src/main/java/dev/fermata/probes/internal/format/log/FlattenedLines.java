package dev.fermata.probes.internal.format.log;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Restores the line breaks that a logger has replaced to keep each message on one line, as syslog does with {@code #012}. */
public final class FlattenedLines implements FragmentSource {
    private final LogLineReader in;
    private final String lineBreak;
    private int index;

    private FlattenedLines(LogLineReader in, String lineBreak) {
        this.in = in;
        this.lineBreak = lineBreak;
    }

    public static LogLineReader read(LogLineReader in, String lineBreak) {
        return new LogLineReader(new FlattenedLines(in, lineBreak));
    }

    @Override
    public @Nullable Fragment next() throws IOException {
        LogLine line = in.peek();
        if (line == null) {
            return null;
        }
        int start = index;
        int end = line.text().indexOf(lineBreak, start);
        if (end >= 0) {
            index = end + lineBreak.length();
            return new Fragment(line.text().substring(start, end), line.number(), false);
        }
        index = 0;
        in.advance();
        return new Fragment(line.text().substring(start), line.number(), line.partial());
    }
}
