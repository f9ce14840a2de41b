package dev.fermata.internal.jobs;

import dev.fermata.Deferred;
import dev.fermata.internal.DebugEvent;
import dev.fermata.internal.JobJoins;
import dev.fermata.internal.JobNode;
import dev.fermata.internal.util.Unchecked;
import dev.fermata.internal.waits.FutureAdapters;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The methods of {@link Deferred}, for a {@link JobNode} that has a result. */
interface DeferredJob<T extends @Nullable Object> extends Deferred<T> {
    @Override
    default T await() {
        JobJoins.awaitEnd(JobNode.of(this));
        return getCompleted();
    }

    @Override
    default T getCompleted() {
        JobNode job = JobNode.of(this);
        if (!job.isCompleted()) {
            throw new IllegalStateException(job.label() + " has no result yet. Call await() to wait for it.");
        }
        if (job.isCancelled()) {
            DebugEvent.FAILURE_READ.report(job, null);
        }
        return Unchecked.cast(job.resultOrThrow());
    }

    @Override
    default CompletableFuture<T> asCompletableFuture() {
        return FutureAdapters.from(this);
    }
}
