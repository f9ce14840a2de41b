package dev.fermata.probes.internal.subjects;

import java.util.List;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** The coroutines of kotlinx.coroutines, through a {@code KotlinPort} of the agent's. */
public final class KotlinPortAdapter extends RuntimeAdapter {
    /** The place is how many runtimes come before it in dumps. */
    public KotlinPortAdapter(Object kotlinPort, int place) {
        super(kotlinPort.getClass(), kotlinPort, place);
    }

    /** Part of it is not on the thread. */
    @Override
    public List<String> callingStack() {
        return ((List<?>) call(method("callingStack")))
                .stream().map(String.class::cast).toList();
    }

    @Override
    public boolean keepsStacksOnThreads() {
        return false;
    }

    @Override
    public StackTraceElement[] withRealLines(StackTraceElement[] frames, Thread thread) {
        try {
            return (StackTraceElement[]) call(
                    method("withRealLines", StackTraceElement[].class, ClassLoader.class),
                    frames,
                    thread.getContextClassLoader());
        } catch (IllegalStateException olderAgent) {
            return frames;
        }
    }

    @Override
    public String word(Remedy remedy) {
        return switch (remedy) {
            case SLEEP ->
                "Use delay(...), which frees the thread, or move the call into withContext(Dispatchers.IO) { ... }.";
            case LOCK ->
                "Guard the state with Mutex.withLock { ... }, or move the call into withContext(Dispatchers.IO) { ... }.";
            case RUN_BLOCKING ->
                "Make the calling function a suspend function, and replace runBlocking with coroutineScope { ... }.";
            case WAIT ->
                "Suspend instead, with future.await(), a Deferred or a Channel, or move the call into withContext(Dispatchers.IO) { ... }.";
            case IO -> "Move the call into withContext(Dispatchers.IO) { ... }.";
            case BUSY -> "Call yield() in the loop, or move the work to a dispatcher that others do not need.";
            case STUCK ->
                "Call ensureActive() in long loops, wrap blocking calls in runInterruptible { ... }, prefer suspendCancellableCoroutine, and keep withContext(NonCancellable) blocks short.";
            case ENDED_SCOPE ->
                "Launch it in a live scope. To keep a scope alive, give it a SupervisorJob() and call coroutineContext.cancelChildren(); for clean-up, use withContext(NonCancellable).";
            case ESCAPED_TIMEOUT ->
                "Use withTimeoutOrNull(...) { ... } and act on the null, or catch TimeoutCancellationException and throw a failure.";
            case LEAK ->
                "Cancel its scope before the test ends, as in an @AfterEach function, or launch it in backgroundScope.";
            case NEVER_CANCELLED -> "Cancel it, put a withTimeout around it, or launch it in backgroundScope.";
            case NEVER_PROVIDED ->
                "See that something provides it. Launch endless work in backgroundScope, and raise the idle limit for a slow outside thread.";
            case UNCAUGHT ->
                "Catch it inside launch { ... }, or add a CoroutineExceptionHandler to the scope's context.";
        };
    }

    @Override
    public String wordFor(Remedy remedy, Subject subject, List<String> stack) {
        return subject.isOnExecutor()
                ? word(remedy) + " If that executor is meant for blocking, say -Dfermata.blockingDispatchers="
                        + subject.dispatcher() + "."
                : word(remedy);
    }

    /** Puts the coroutines of the port's test on this scheduler. Throws if that cannot be done. */
    public void capture(Class<?> testClass, BiFunction<String, @Nullable Object[], @Nullable Object> scheduler) {
        call(method("capture", Class.class, BiFunction.class), testClass, scheduler);
    }

    /** Makes what the calling thread starts the test's. */
    public void enter() {
        call(method("enter"));
    }

    public void cancel(Object job) {
        call(method("cancel", Object.class), job);
    }
}
