package dev.fermata.probes.internal.subjects;

import dev.fermata.probes.internal.model.Frames;
import java.util.List;
import java.util.Map;

/** Fermata's own coroutines, through the static methods of a runtime's {@code DebugPort}. */
public final class FermataPortAdapter extends RuntimeAdapter {
    public static final String PORT_CLASS = "dev.fermata.internal.DebugPort";

    /** The place is how many runtimes come before it in dumps. */
    public FermataPortAdapter(Class<?> debugPort, int place) {
        super(debugPort, null, place);
    }

    /** Where observers that cannot link against one another leave things for one another. */
    public Map<String, Object> noticeBoard() {
        return map(call(method("noticeBoard")));
    }

    @Override
    public boolean givesEachItsThread() {
        return true;
    }

    @Override
    public List<String> callingStack() {
        return Frames.format(new Throwable().getStackTrace());
    }

    @Override
    public String word(Remedy remedy) {
        return switch (remedy) {
            case SLEEP ->
                "Use delay(...), which frees the thread, or move the call into withContext(Dispatchers.IO, ...).";
            case LOCK -> "Guard the state with a Mutex, or move the call into withContext(Dispatchers.IO, ...).";
            case RUN_BLOCKING ->
                "Call the code directly, or in coroutineScope(...): inside a coroutine any method can suspend.";
            case WAIT ->
                "Suspend instead, with await(future), a Deferred or a Channel, or move the call into withContext(Dispatchers.IO, ...).";
            case IO -> "Move the call into withContext(Dispatchers.IO, ...).";
            case BUSY -> "Call yieldNow() in the loop, or move the work to a dispatcher that others do not need.";
            case STUCK ->
                "Call ensureActive() in long loops, wrap blocking calls in runInterruptible(...), and keep nonCancellable blocks short.";
            case ENDED_SCOPE ->
                "Launch it in a live scope. To keep a scope alive, use CoroutineScope.supervised(...) and cancelChildren().";
            case ESCAPED_TIMEOUT ->
                "Use withTimeoutOrNull(...) and act on the null, or catch TimeoutCancellationException and throw a failure.";
            case LEAK -> "Close its scope before the test ends, wait for it, or launch it in test.backgroundScope().";
            case NEVER_CANCELLED -> "Cancel it, put a withTimeout around it, or launch it in test.backgroundScope().";
            case NEVER_PROVIDED ->
                "See that something provides it. Launch endless work in test.backgroundScope(), and raise the idle limit for a slow outside thread.";
            case UNCAUGHT -> "Catch it inside the coroutine, or give its scope a CoroutineExceptionHandler.";
        };
    }
}
