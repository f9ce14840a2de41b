package dev.fermata.probes.internal.format;

import java.io.IOException;

/** A dump or a timeline cannot be read. The message is one line that names the cause and, where there is one, the place. */
public final class DumpException extends IOException {
    private static final long serialVersionUID = 1;

    public DumpException(String message) {
        super(message);
    }
}
