package dev.fermata.probes.internal.format;

import java.io.IOException;
import java.io.Reader;
import org.jspecify.annotations.Nullable;

/** Characters that can be looked at a line ahead, so that a dump can be found among other output. */
final class LineSource extends Reader {
    private static final int LOOKAHEAD = 1 << 16;

    private final Reader in;
    private final char[] buffer = new char[4 * LOOKAHEAD];
    private int start;
    private int end;
    private long line = 1;
    private long skipped;

    LineSource(Reader in) {
        this.in = in;
    }

    /** The number of the line that {@link #peekLine} shows. Reading as a {@link Reader} does not advance it. */
    long line() {
        return line;
    }

    long skipped() {
        return skipped;
    }

    /** The rest of the line without its ending, cut if it is very long. Null at the end of the input. */
    @Nullable
    String peekLine() throws IOException {
        int length = 0;
        while (length < LOOKAHEAD
                && has(length + 1)
                && buffer[start + length] != '\n'
                && buffer[start + length] != '\r') {
            length++;
        }
        return has(1) ? new String(buffer, start, length) : null;
    }

    static boolean isCut(String peeked) {
        return peeked.length() == LOOKAHEAD;
    }

    /** Passes over part of what {@link #peekLine} has just shown. */
    void pass(int count) {
        start += count;
        skipped += count;
    }

    /** Passes over all that {@link #peekLine} has just shown, and the line's ending if that comes next. */
    void passLine(String peeked) throws IOException {
        pass(peeked.length());
        boolean ended = passIf('\r');
        if (passIf('\n') || ended) {
            line++;
        }
    }

    private boolean passIf(char expected) throws IOException {
        boolean found = has(1) && buffer[start] == expected;
        if (found) {
            pass(1);
        }
        return found;
    }

    private boolean has(int count) throws IOException {
        while (end - start < count) {
            if (end == buffer.length) {
                System.arraycopy(buffer, start, buffer, 0, end - start);
                end -= start;
                start = 0;
            }
            int read = in.read(buffer, end, buffer.length - end);
            if (read < 0) {
                return false;
            }
            end += read;
        }
        return true;
    }

    @Override
    public int read(char[] target, int offset, int length) throws IOException {
        if (!has(1)) {
            return -1;
        }
        int count = Math.min(length, end - start);
        System.arraycopy(buffer, start, target, offset, count);
        start += count;
        return count;
    }

    @Override
    public void close() throws IOException {
        in.close();
    }
}
