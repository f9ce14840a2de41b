package dev.fermata;

import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Work that can be cancelled and waited for. Jobs form a tree: a parent ends only after its children, cancelling it
 * cancels them, and a child's failure fails it unless it is a supervisor.
 *
 * <p>All methods are thread-safe. What a job did happens-before a {@link #join} of it returns. Do not implement it.
 */
public interface Job extends CoroutineContext.Element {
    /** Finds the job in a context. */
    Key<Job> KEY = Key.named("Job");

    /** Where the job is in its life at this moment. */
    JobState state();

    /** Whether the state is {@code ACTIVE} or {@code COMPLETING}. */
    boolean isActive();

    /** Whether the state is {@code COMPLETED} or {@code CANCELLED}. */
    boolean isCompleted();

    /** Whether the state is {@code CANCELLING} or {@code CANCELLED}. A job that failed counts as cancelled. */
    boolean isCancelled();

    /** Null for a root, and once the job has ended. */
    @Nullable
    Job parent();

    /** A copy of the children that have not ended, oldest first. */
    List<Job> children();

    /** Starts a lazy job. Returns false if it was not {@code NEW}. */
    boolean start();

    /** Cancels this job and its children, without waiting. A coroutine notices at its next cancellation point. */
    void cancel();

    /** As {@link #cancel()}, with the exception that the cancellation points will throw. */
    void cancel(CancellationException cause);

    /** Cancels the present children. This job stays active. */
    void cancelChildren();

    /** Suspends until the job has ended, starting it if it is lazy. It does not throw the job's failure. Always a cancellation point. */
    void join();

    /** {@link #cancel()}, then {@link #join()}. */
    void cancelAndJoin();

    /**
     * Calls the handler once, when the job has ended, with its failure, its cancellation or null. If it has ended
     * already, the call is made at once. The handler runs on any thread, and must be quick and must not suspend.
     */
    DisposableHandle invokeOnCompletion(Consumer<? super @Nullable Throwable> handler);

    @Override
    default Key<Job> key() {
        return KEY;
    }
}
