package dev.fermata.probes.internal.survey;

import dev.fermata.probes.internal.jvm.JdkMembers;
import dev.fermata.probes.internal.model.Frames;
import java.util.ArrayList;
import java.util.List;

/** Leads from a thread that waits for a CompletableFuture to the coroutine whose result that is. */
final class CoroutineFutures {
    /** Both runtimes put a handler on such a future, to cancel the coroutine with it. */
    private static final List<String> HANDLERS =
            List.of("kotlinx.coroutines.future.", "dev.fermata.internal.waits.FutureAdapters");

    private static final int MAX_COMPLETIONS = 1000;

    private CoroutineFutures() {}

    /** Objects among which is the coroutine's handle, if there is one. A waiter is linked to the handlers that were added before it. */
    static List<Object> jobsBehind(Object blocker) {
        List<Object> candidates = new ArrayList<>();
        Object completion = blocker.getClass().getName().equals("java.util.concurrent.CompletableFuture$Signaller")
                ? blocker
                : null;
        for (int left = MAX_COMPLETIONS; completion != null && left > 0; left--) {
            Object handler = JdkMembers.peek(completion, "fn");
            if (handler != null && Frames.startsWithAny(handler.getClass().getName(), HANDLERS)) {
                if (handler.getClass().getName().endsWith("Coroutine")) {
                    candidates.add(handler);
                } else {
                    candidates.addAll(JdkMembers.referents(handler));
                }
            }
            completion = JdkMembers.peek(completion, "next");
        }
        return candidates;
    }
}
