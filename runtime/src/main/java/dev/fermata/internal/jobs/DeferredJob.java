package dev.fermata.internal;

import dev.fermata.Deferred;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The methods of {@link Deferred}, for a {@link JobNode} that has a result. */
interface ValueJob<T extends @Nullable Object> extends Deferred<T> {
    @Override
    default T await() {
        Joining.awaitEnd(JobNode.of(this));
        return getCompleted();
    }

    @Override
    default T getCompleted() {
        JobNode job = JobNode.of(this);
        if (!job.isCompleted()) {
            throw new IllegalStateException(job.label() + " has no result yet. Call await() to wait for it.");
        }
        if (job.isCancelled()) {
            Event.FAILURE_READ.report(job, null);
        }
        return Unchecked.cast(job.resultOrThrow());
    }

    @Override
    default CompletableFuture<T> asCompletableFuture() {
        return Futures.from(this);
    }
}
