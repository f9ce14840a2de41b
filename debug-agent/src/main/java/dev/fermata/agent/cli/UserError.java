package dev.fermata.agent.cli;

import dev.fermata.probes.internal.format.AtomicFile;
import dev.fermata.probes.internal.model.TimeFormat;
import java.io.IOException;
import java.time.Duration;

/** Bad usage or input. The message is the one line that the user sees. */
final class UserError extends RuntimeException {
    private static final long serialVersionUID = 1;

    UserError(String message) {
        super(message);
    }

    static UserError about(String action, Object file, IOException cause) {
        return new UserError("cannot " + action + " " + file + ": " + AtomicFile.explain(cause));
    }

    static Duration time(String option, String text) {
        try {
            return TimeFormat.parse(option, text);
        } catch (IllegalArgumentException e) {
            throw new UserError(String.valueOf(e.getMessage()));
        }
    }
}
