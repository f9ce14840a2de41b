package dev.fermata.probes;

import static java.util.Objects.requireNonNull;

import dev.fermata.DisposableHandle;
import dev.fermata.probes.internal.InProcess;
import dev.fermata.probes.internal.format.AtomicFile;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.function.Consumer;

/** Looks at the coroutines of this process. It needs no agent, except to see blocking calls. */
public final class CoroutineProbes {
    private CoroutineProbes() {}

    /**
     * Writes a JSON dump of all coroutines, with the findings so far. It may be called from any thread, and works when
     * every dispatcher is stuck. If the write fails, an earlier file is left as it was.
     */
    public static void dump(Path file) throws IOException {
        AtomicFile.write(file, CoroutineProbes::dump);
    }

    /** As {@link #dump(Path)}, to a stream that is flushed and left open. */
    public static void dump(OutputStream out) throws IOException {
        InProcess.dump(out);
    }

    /** The same dump as text, in the form that {@code fermata show} prints. */
    public static String dumpAsText() {
        return InProcess.dumpAsText();
    }

    /**
     * Starts to look for findings outside tests, and passes each to the listener the first time that it happens. The
     * listener runs a moment later, on one thread of Fermata's, and must be quick and must not suspend. Disposing of the handle
     * first waits until it has heard the findings so far.
     */
    public static DisposableHandle addListener(Consumer<? super Finding> listener) {
        return InProcess.addListener(requireNonNull(listener, "listener"));
    }
}
