package dev.fermata.probes.internal.format.log;

import java.io.IOException;

/** A log record ends in the middle of the string that is being read. */
public final class CutRecordException extends IOException {
    private static final long serialVersionUID = 1;

    CutRecordException(long line) {
        super("the log record that holds it is cut off at line " + line);
    }
}
