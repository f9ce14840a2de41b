package dev.fermata.probes.internal.format.log;

import java.io.IOException;
import java.io.Reader;
import org.jspecify.annotations.Nullable;

/** Splits characters at any line ending. */
final class TextFragments implements FragmentSource {
    private final Reader in;
    private final char[] buffer = new char[1 << 16];
    private int start;
    private int end;
    private long number = 1;
    private boolean afterReturn;

    TextFragments(Reader in) {
        this.in = in;
    }

    @Override
    public @Nullable Fragment next() throws IOException {
        if (afterReturn && (start < end || fill()) && buffer[start] == '\n') {
            start++;
        }
        afterReturn = false;
        int length = 0;
        do {
            for (int i = start + length; i < end; i++) {
                if (buffer[i] == '\n' || buffer[i] == '\r') {
                    Fragment line = new Fragment(new String(buffer, start, i - start), number++, false);
                    afterReturn = buffer[i] == '\r';
                    start = i + 1;
                    return line;
                }
            }
            length = end - start;
        } while (length < buffer.length && fill());
        String rest = new String(buffer, start, length);
        start = end;
        return length == 0 ? null : new Fragment(rest, number, length == buffer.length);
    }

    private boolean fill() throws IOException {
        System.arraycopy(buffer, start, buffer, 0, end - start);
        end -= start;
        start = 0;
        int count = in.read(buffer, end, buffer.length - end);
        end += Math.max(count, 0);
        return count >= 0;
    }
}
