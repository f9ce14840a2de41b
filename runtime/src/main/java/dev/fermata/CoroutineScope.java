package dev.fermata;

import dev.fermata.internal.jobs.ContextScope;
import org.jspecify.annotations.Nullable;

/**
 * Starts coroutines from code that is not in one, or that should outlive the caller. Its owner closes it. Inside a
 * coroutine, {@link Coroutines#launch} needs no scope.
 */
public interface CoroutineScope extends AutoCloseable {
    /** A scope with no job. Nothing waits for its coroutines and nothing cancels them together. */
    CoroutineScope GLOBAL = ContextScope.global();

    /** A scope with the context's job, or else a new one. One child's failure cancels the scope for good. */
    static CoroutineScope of(CoroutineContext context) {
        return ContextScope.of(context);
    }

    /** A scope whose children fail alone. A job in the context becomes its parent. */
    static CoroutineScope supervised(CoroutineContext context) {
        return ContextScope.supervised(context);
    }

    /** What this scope's coroutines inherit. Without a dispatcher in it, they run on {@link Dispatchers#DEFAULT}. */
    CoroutineContext context();

    /** As {@link Coroutines#launch(Action)}, for a child of this scope. Any thread may call it. */
    Job launch(Action<?> body);

    /** As {@link Coroutines#launch(CoroutineContext, Action)}, for a child of this scope. */
    Job launch(CoroutineContext context, Action<?> body);

    /** As {@link Coroutines#launch(CoroutineContext, CoroutineStart, Action)}, for a child of this scope. */
    Job launch(CoroutineContext context, CoroutineStart start, Action<?> body);

    /** As {@link Coroutines#async(Computation)}, for a child of this scope. Any thread may call it. */
    <T extends @Nullable Object> Deferred<T> async(Computation<? extends T, ?> body);

    /** As {@link Coroutines#async(CoroutineContext, Computation)}, for a child of this scope. */
    <T extends @Nullable Object> Deferred<T> async(CoroutineContext context, Computation<? extends T, ?> body);

    /** As {@link Coroutines#async(CoroutineContext, CoroutineStart, Computation)}, for a child of this scope. */
    <T extends @Nullable Object> Deferred<T> async(
            CoroutineContext context, CoroutineStart start, Computation<? extends T, ?> body);

    /**
     * The parent of this scope's coroutines.
     *
     * @throws IllegalStateException for {@link #GLOBAL}
     */
    Job job();

    /** False once the scope's job is cancelled or complete. From then on, nothing launched in it runs. */
    boolean isActive();

    /** Cancels the scope and its coroutines, without waiting. To wait as well, use {@code job().cancelAndJoin()}. */
    void cancel();

    /** The same as {@link #cancel()}. */
    @Override
    void close();
}
