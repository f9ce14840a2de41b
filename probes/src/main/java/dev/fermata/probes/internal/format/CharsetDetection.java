package dev.fermata.probes.internal.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.zip.GZIPInputStream;

/** Turns a file, however it was saved, into characters. */
final class CharsetDetection {
    private static final int MAX_GZIP_LAYERS = 3;
    private static final byte[] OWN_START = "{\"format\":\"fermata-".getBytes(UTF_8);

    private CharsetDetection() {}

    /** Bytes that are not valid in the file's encoding become {@link #INVALID}, which no valid text holds. */
    static final char INVALID = '\uFFFF';

    static Reader open(InputStream raw, long knownSize) throws IOException {
        InputStream in = new BufferedInputStream(raw, 1 << 16);
        byte[] start = peek(in);
        for (int layer = 0; layer < MAX_GZIP_LAYERS && start[0] == 0x1f && start[1] == (byte) 0x8b; layer++) {
            in = new BufferedInputStream(new GZIPInputStream(in, 1 << 16), 1 << 16);
            start = peek(in);
        }
        boolean own = isOwnFile(in);
        if (!own && knownSize > ReadLimits.MAX_BYTES) {
            throw ReadLimits.tooLarge();
        }
        var decoder = charsetOf(start)
                .newDecoder()
                .onMalformedInput(java.nio.charset.CodingErrorAction.REPLACE)
                .replaceWith(String.valueOf(INVALID));
        return new InputStreamReader(own ? in : new Bounded(in), decoder);
    }

    private static boolean isOwnFile(InputStream in) throws IOException {
        in.mark(OWN_START.length);
        byte[] start = in.readNBytes(OWN_START.length);
        in.reset();
        return Arrays.equals(start, OWN_START);
    }

    private static byte[] peek(InputStream in) throws IOException {
        byte[] start = {1, 1, 1, 1};
        in.mark(start.length);
        in.readNBytes(start, 0, start.length);
        in.reset();
        return start;
    }

    /** By the byte-order mark, or else by where the zero bytes of the first character lie. */
    private static Charset charsetOf(byte[] start) {
        boolean littleMark = start[0] == (byte) 0xff && start[1] == (byte) 0xfe;
        if (start[0] == 0 && start[1] == 0) {
            return Charset.forName("UTF-32BE");
        }
        if (littleMark || start[1] == 0) {
            return start[2] == 0 && start[3] == 0 ? Charset.forName("UTF-32LE") : StandardCharsets.UTF_16LE;
        }
        return start[0] == 0 || (start[0] == (byte) 0xfe && start[1] == (byte) 0xff)
                ? StandardCharsets.UTF_16BE
                : UTF_8;
    }

    static DumpException invalid(long line) {
        return new DumpException("line " + line
                + " is not valid UTF-8 or UTF-16. Convert the file from its code page, with iconv for one");
    }

    private static final class Bounded extends FilterInputStream {
        private long total;

        Bounded(InputStream in) {
            super(in);
        }

        @Override
        public int read(byte[] buffer, int offset, int length) throws IOException {
            int count = super.read(buffer, offset, length);
            total += Math.max(count, 0);
            if (total > ReadLimits.MAX_BYTES) {
                throw ReadLimits.tooLarge();
            }
            return count;
        }
    }
}
