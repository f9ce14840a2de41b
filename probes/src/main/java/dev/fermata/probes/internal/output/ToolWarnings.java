package dev.fermata.probes.internal.output;

import dev.fermata.probes.internal.model.PlainText;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** Troubles of the tools themselves, which must not become the program's. */
public final class ToolWarnings {
    private static final int MAX = 50;
    private static final Set<String> MADE = ConcurrentHashMap.newKeySet();

    private ToolWarnings() {}

    /** Queues one line for standard error, unless it has been before. A hook may call it. */
    public static void once(String message) {
        if (MADE.size() < MAX && MADE.add(message)) {
            ReportQueue.PROCESS.add(() -> System.err.println("[fermata] " + PlainText.of(message)));
        }
    }
}
