package dev.fermata.probes.internal.format.log;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Text as a stream of lines and parts of lines, so that no line has to fit in memory. */
interface FragmentSource {
    /**
     * A line, or a part of one.
     *
     * @param number of the line in the file
     * @param partial whether the next fragment goes on with the same line
     */
    record Fragment(String text, long number, boolean partial) {}

    /** Null at the end of the text. */
    @Nullable
    Fragment next() throws IOException;
}
