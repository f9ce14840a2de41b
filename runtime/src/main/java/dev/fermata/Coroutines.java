package dev.fermata;

import dev.fermata.internal.Fiber;
import dev.fermata.internal.FiberBlockingPolicy;
import dev.fermata.internal.JobJoins;
import dev.fermata.internal.dispatch.DispatcherThreadCall;
import dev.fermata.internal.jobs.AsyncCoroutine;
import dev.fermata.internal.jobs.LaunchedCoroutine;
import dev.fermata.internal.runblocking.RunBlockingCoroutine;
import dev.fermata.internal.scopes.NestedScopes;
import dev.fermata.internal.scopes.Timeouts;
import dev.fermata.internal.util.Durations;
import dev.fermata.internal.util.Unchecked;
import dev.fermata.internal.waits.CancellableContinuation;
import dev.fermata.internal.waits.DelaySuspension;
import dev.fermata.internal.waits.FutureAdapters;
import dev.fermata.internal.waits.InterruptOnCancel;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Starts, scopes and suspends coroutines. Import these methods statically.
 *
 * <p>All but {@code runBlocking} and {@code allowBlocking} must be called from inside a coroutine, and throw {@link IllegalStateException} if not.
 * A <em>cancellation point</em> throws {@link CancellationException} if the calling coroutine is cancelled. A failure is
 * always rethrown as the same object, even when it is checked and comes from a child.
 */
@SuppressWarnings("FunctionalInterfaceClash") // A lambda with no parameters always picks one of two twins.
public final class Coroutines {
    private Coroutines() {}

    /**
     * Runs the body as a coroutine on the calling thread, and blocks until it and its children have ended. This is the
     * way in from ordinary code. Children take turns with the body, one at a time, unless given a dispatcher.
     *
     * <p>Interrupting the calling thread cancels the coroutine, and this method then throws an undeclared
     * {@link InterruptedException}.
     */
    public static <T extends @Nullable Object, X extends Throwable> T runBlocking(Computation<T, X> body) throws X {
        return runBlocking(CoroutineContext.EMPTY, body);
    }

    /** As {@link #runBlocking(Computation)}, with no result. */
    public static <X extends Throwable> void runBlocking(Action<X> body) throws X {
        runBlocking(Unchecked.computation(body));
    }

    /** As {@link #runBlocking(Computation)}. A dispatcher in the context decides when the body may run. */
    public static <T extends @Nullable Object, X extends Throwable> T runBlocking(
            CoroutineContext context, Computation<T, X> body) throws X {
        return RunBlockingCoroutine.run(context, body);
    }

    /** As {@link #runBlocking(CoroutineContext, Computation)}, with no result. */
    public static <X extends Throwable> void runBlocking(CoroutineContext context, Action<X> body) throws X {
        runBlocking(context, Unchecked.computation(body));
    }

    /**
     * Runs the body, then suspends until the children that it launched have ended. If the body or a child fails, the
     * others are cancelled, and the first failure is thrown with later ones suppressed in it. It throws if the caller
     * is cancelled, but only after running the body.
     */
    public static <T extends @Nullable Object, X extends Throwable> T coroutineScope(Computation<T, X> body) throws X {
        return NestedScopes.coroutineScope(body);
    }

    /** As {@link #coroutineScope(Computation)}, with no result. */
    public static <X extends Throwable> void coroutineScope(Action<X> body) throws X {
        coroutineScope(Unchecked.computation(body));
    }

    /** As {@link #coroutineScope(Computation)}, except that a child fails alone. */
    public static <T extends @Nullable Object, X extends Throwable> T supervisorScope(Computation<T, X> body) throws X {
        return NestedScopes.supervisorScope(body);
    }

    /** As {@link #supervisorScope(Computation)}, with no result. */
    public static <X extends Throwable> void supervisorScope(Action<X> body) throws X {
        supervisorScope(Unchecked.computation(body));
    }

    /**
     * As {@link #coroutineScope(Computation)}, with more elements in the context. With another dispatcher, the coroutine
     * moves there and back, keeping its stack and its {@link Thread}. Always a cancellation point, on entry and on
     * return: a result is dropped if the caller was cancelled meanwhile.
     */
    public static <T extends @Nullable Object, X extends Throwable> T withContext(
            CoroutineContext context, Computation<T, X> body) throws X {
        return NestedScopes.withContext(context, body);
    }

    /** As {@link #withContext(CoroutineContext, Computation)}, with no result. */
    public static <X extends Throwable> void withContext(CoroutineContext context, Action<X> body) throws X {
        withContext(context, Unchecked.computation(body));
    }

    /**
     * As {@link #coroutineScope(Computation)}, but cancelled when the limit has passed.
     *
     * @throws TimeoutCancellationException when the time is up, and at once if the limit is not positive
     */
    public static <T extends @Nullable Object, X extends Throwable> T withTimeout(
            Duration limit, Computation<T, X> body) throws X {
        return Timeouts.withTimeout(limit, body);
    }

    /** As {@link #withTimeout(Duration, Computation)}, with no result. */
    public static <X extends Throwable> void withTimeout(Duration limit, Action<X> body) throws X {
        withTimeout(limit, Unchecked.computation(body));
    }

    /** As {@link #withTimeout(Duration, Computation)}, but returns null when its own time is up. */
    public static <T extends @Nullable Object, X extends Throwable> @Nullable T withTimeoutOrNull(
            Duration limit, Computation<T, X> body) throws X {
        return Timeouts.withTimeoutOrNull(limit, body);
    }

    /**
     * Runs the body in a scope that the caller's cancellation does not reach, so that clean-up in a {@code finally} block
     * can suspend.
     */
    public static <T extends @Nullable Object, X extends Throwable> T nonCancellable(Computation<T, X> body) throws X {
        return NestedScopes.nonCancellable(body);
    }

    /** As {@link #nonCancellable(Computation)}, with no result. */
    public static <X extends Throwable> void nonCancellable(Action<X> body) throws X {
        nonCancellable(Unchecked.computation(body));
    }

    /**
     * Runs blocking code that cancellation interrupts. An {@link InterruptedException} from it comes out as a
     * {@link CancellationException}. It stays on the present dispatcher, so call it on {@link Dispatchers#IO}. Always a
     * cancellation point.
     */
    public static <T extends @Nullable Object, X extends Throwable> T runInterruptible(Computation<T, X> body)
            throws X {
        return InterruptOnCancel.run(body);
    }

    /** As {@link #runInterruptible(Computation)}, with no result. */
    public static <X extends Throwable> void runInterruptible(Action<X> body) throws X {
        runInterruptible(Unchecked.computation(body));
    }

    /**
     * Runs the body on the dispatcher's real thread, for code that checks which thread it is on. The body is outside the
     * coroutine: it cannot suspend, and does not see the coroutine's thread-locals. Not a cancellation point.
     */
    public static <T extends @Nullable Object, X extends Throwable> T onDispatcherThread(Computation<T, X> body)
            throws X {
        return DispatcherThreadCall.onDispatcherThread(body);
    }

    /** As {@link #onDispatcherThread(Computation)}, with no result. */
    public static <X extends Throwable> void onDispatcherThread(Action<X> body) throws X {
        onDispatcherThread(Unchecked.computation(body));
    }

    /**
     * Runs a block whose blocking calls are deliberate, so that they are not findings. It covers the calling coroutine
     * alone, not its children. It may also be called outside a coroutine, and is not a cancellation point.
     */
    public static <T extends @Nullable Object, X extends Throwable> T allowBlocking(Computation<T, X> body) throws X {
        return FiberBlockingPolicy.allow(body);
    }

    /** As {@link #allowBlocking(Computation)}, with no result. */
    public static <X extends Throwable> void allowBlocking(Action<X> body) throws X {
        allowBlocking(Unchecked.computation(body));
    }

    /** Starts a child of the calling coroutine's innermost scope. Its failure fails that scope. */
    public static Job launch(Action<?> body) {
        return launch(CoroutineContext.EMPTY, CoroutineStart.DEFAULT, body);
    }

    /** As {@link #launch(Action)}, with more elements in the child's context. */
    public static Job launch(CoroutineContext context, Action<?> body) {
        return launch(context, CoroutineStart.DEFAULT, body);
    }

    /** As {@link #launch(CoroutineContext, Action)}, choosing when the child starts. Not a cancellation point. */
    public static Job launch(CoroutineContext context, CoroutineStart start, Action<?> body) {
        return LaunchedCoroutine.launch(
                Fiber.require("launch").scope().launchScope().launchContext(context), start, body);
    }

    /** As {@link #launch(Action)}, with a result to await. Its failure fails the scope, whether it is awaited or not. */
    public static <T extends @Nullable Object> Deferred<T> async(Computation<? extends T, ?> body) {
        return async(CoroutineContext.EMPTY, CoroutineStart.DEFAULT, body);
    }

    /** As {@link #async(Computation)}, with more elements in the child's context. */
    public static <T extends @Nullable Object> Deferred<T> async(
            CoroutineContext context, Computation<? extends T, ?> body) {
        return async(context, CoroutineStart.DEFAULT, body);
    }

    /** As {@link #async(CoroutineContext, Computation)}, choosing when the child starts. Not a cancellation point. */
    public static <T extends @Nullable Object> Deferred<T> async(
            CoroutineContext context, CoroutineStart start, Computation<? extends T, ?> body) {
        return AsyncCoroutine.async(Fiber.require("async").scope().launchScope().launchContext(context), start, body);
    }

    /** As {@link #async(Computation)}, for callers that want a future. Cancelling or completing that cancels the coroutine. */
    public static <T extends @Nullable Object> CompletableFuture<T> future(Computation<? extends T, ?> body) {
        return future(CoroutineContext.EMPTY, body);
    }

    /** As {@link #future(Computation)}, with these elements added to the child's context. */
    public static <T extends @Nullable Object> CompletableFuture<T> future(
            CoroutineContext context, Computation<? extends T, ?> body) {
        return Coroutines.<T>async(context, body).asCompletableFuture();
    }

    /** As {@link #future(Computation)}, for a child of this scope. Any thread may call it. */
    public static <T extends @Nullable Object> CompletableFuture<T> future(
            CoroutineScope scope, Computation<? extends T, ?> body) {
        return scope.<T>async(body).asCompletableFuture();
    }

    /**
     * Suspends for the given time. It is a cancellation point if the time is positive. If not, it returns at once, as
     * in kotlinx.coroutines.
     */
    public static void delay(Duration time) {
        DelaySuspension.delay(Durations.nanos(time));
    }

    /** As {@link #delay(Duration)}, in milliseconds. */
    public static void delay(long millis) {
        DelaySuspension.delay(Durations.ofMillis(millis));
    }

    /** Lets the others that wait for this dispatcher run first. Always a cancellation point. */
    public static void yieldNow() {
        Fiber.requireToWait("yieldNow").yieldNow();
    }

    /** Throws {@link CancellationException} if the calling coroutine is cancelled. It never suspends. */
    public static void ensureActive() {
        Fiber.requireToRead("ensureActive").polledScope().checkCancellation();
    }

    /** False once the calling coroutine is cancelled. It never suspends. */
    public static boolean isActive() {
        return Fiber.requireToRead("isActive").polledScope().isActive();
    }

    /** Suspends until the calling coroutine is cancelled, and throws its cancellation. */
    public static void awaitCancellation() {
        DelaySuspension.awaitCancellation();
    }

    /** The job of the calling coroutine's innermost scope. */
    public static Job currentJob() {
        return Fiber.requireToRead("currentJob").scope();
    }

    /** The context of the calling coroutine's innermost scope. */
    public static CoroutineContext currentContext() {
        return Fiber.requireToRead("currentContext").scope().context();
    }

    /**
     * The results, in the order given. It throws the first failure as soon as that happens, without waiting for the
     * rest. A cancellation point unless the collection is empty.
     */
    public static <T extends @Nullable Object> List<T> awaitAll(Collection<? extends Deferred<? extends T>> all) {
        return JobJoins.awaitAll(all);
    }

    /** Joins each job in turn. A cancellation point unless the collection is empty. */
    public static void joinAll(Collection<? extends Job> all) {
        Fiber.require("joinAll");
        List.copyOf(all).forEach(Job::join);
    }

    /**
     * Suspends until the future is complete. Its failure is thrown unwrapped, and cancelling the caller cancels it. As
     * in kotlinx.coroutines, this is a cancellation point only when it has to wait.
     */
    public static <T extends @Nullable Object> T await(CompletionStage<T> future) {
        return FutureAdapters.await(future);
    }

    /**
     * Turns a callback into a suspending call. {@code register} runs at once, hands the continuation to whoever will
     * resume it, and must not suspend. Always a cancellation point.
     */
    public static <T extends @Nullable Object> T suspendCancellable(Consumer<Continuation<T>> register) {
        return CancellableContinuation.await(register);
    }
}
