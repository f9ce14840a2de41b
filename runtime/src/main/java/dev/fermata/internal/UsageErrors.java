package dev.fermata.internal;

/** Errors that say how to put the call right. */
public final class UsageErrors {
    private UsageErrors() {}

    static IllegalStateException outsideCoroutine(String operation) {
        if (DispatcherThreadState.ofThread().inDispatcherThreadCall) {
            return new IllegalStateException(operation
                    + " was called inside onDispatcherThread, which is outside the coroutine and cannot suspend. Return a value from that block, and call "
                    + operation + " after it.");
        }
        return new IllegalStateException(
                operation
                        + " was called outside a coroutine. Wrap the call in Coroutines.runBlocking(() -> ...), or start a coroutine with a CoroutineScope's launch. In a test, use @CoroutineTest or runTest.");
    }

    public static IllegalStateException pinned() {
        return new IllegalStateException(
                "This coroutine cannot suspend here, because a static initialiser or a native call on its stack pins it to its thread. Move the suspending call out of that code, or wrap it in runBlocking there.");
    }

    public static StackOverflowError tooDeepToSuspend() {
        return new StackOverflowError(
                "This coroutine's stack is too deep for the JVM to suspend it. Recurse less, or raise -Xss.");
    }

    public static IllegalStateException resumedTwice() {
        return new IllegalStateException(
                "This continuation was already resumed. Resume it once; for a callback that fires many times, use Flow.callbackFlow or a channel.");
    }

    public static IllegalStateException outOfThreads(JobNode job, OutOfMemoryError cause) {
        return new IllegalStateException(
                "Could not start " + job.label() + ": the system has no thread left (" + cause.getMessage()
                        + "). Before JDK 21 every live coroutine takes a platform thread. Run on JDK 21 or later, or keep fewer alive at once with a Semaphore.",
                cause);
    }

    static IllegalStateException suspendedWhileRegistering() {
        return new IllegalStateException(
                "The block of suspendCancellable cannot suspend. Let it only hand out the continuation, and suspend before or after it.");
    }
}
