package dev.fermata.probes.internal.findings;

/** What to do about the findings that both languages have, in the words of each. */
enum Remedy {
    SLEEP(
            "Use delay(...), which frees the thread, or move the call into withContext(Dispatchers.IO, ...).",
            "Use delay(...), which frees the thread, or move the call into withContext(Dispatchers.IO) { ... }."),
    LOCK(
            "Guard the state with a Mutex, or move the call into withContext(Dispatchers.IO, ...).",
            "Guard the state with Mutex.withLock { ... }, or move the call into withContext(Dispatchers.IO) { ... }."),
    RUN_BLOCKING(
            "Call the code directly, or in coroutineScope(...): inside a coroutine any method can suspend.",
            "Make the calling function a suspend function, and replace runBlocking with coroutineScope { ... }."),
    WAIT(
            "Suspend instead, with await(future), a Deferred or a Channel, or move the call into withContext(Dispatchers.IO, ...).",
            "Suspend instead, with future.await(), a Deferred or a Channel, or move the call into withContext(Dispatchers.IO) { ... }."),
    IO(
            "Move the call into withContext(Dispatchers.IO, ...).",
            "Move the call into withContext(Dispatchers.IO) { ... }."),
    BUSY(
            "Call yieldNow() in the loop, or move the work to a dispatcher that others do not need.",
            "Call yield() in the loop, or move the work to a dispatcher that others do not need."),
    STUCK(
            "Call ensureActive() in long loops, wrap blocking calls in runInterruptible(...), and keep nonCancellable blocks short.",
            "Call ensureActive() in long loops, wrap blocking calls in runInterruptible { ... }, prefer suspendCancellableCoroutine, and keep withContext(NonCancellable) blocks short."),
    ENDED_SCOPE(
            "Launch it in a live scope. To keep a scope alive, use CoroutineScope.supervised(...) and cancelChildren().",
            "Launch it in a live scope. To keep a scope alive, give it a SupervisorJob() and call coroutineContext.cancelChildren(); for clean-up, use withContext(NonCancellable)."),
    UNCAUGHT(
            "Catch it inside the coroutine, or give its scope a CoroutineExceptionHandler.",
            "Catch it inside launch { ... }, or add a CoroutineExceptionHandler to the scope's context.");

    final String java;
    final String kotlin;

    Remedy(String java, String kotlin) {
        this.java = java;
        this.kotlin = kotlin;
    }
}
