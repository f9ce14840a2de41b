package dev.fermata.internal.jobs;

import dev.fermata.CompletableJob;
import dev.fermata.CoroutineContext;
import dev.fermata.Job;
import dev.fermata.internal.JobNode;
import dev.fermata.internal.World;
import org.jspecify.annotations.Nullable;

/** A job with no body: the job of an owned scope, or one that the user completes. */
public final class CompletableJobImpl extends BodilessJob implements CompletableJob {
    private final boolean supervisor;
    private final boolean answersForFailure;

    CompletableJobImpl(World world, String kind, CoroutineContext context, boolean supervisor) {
        super(world, kind, context);
        JobNode parent = parentIn(context);
        this.supervisor = supervisor;
        this.answersForFailure = parent != null && !parent.isSupervisor() && parent.answersForFailure();
    }

    public static CompletableJob create(@Nullable Job parent, boolean supervisor) {
        return create(World.current(), "job", parent == null ? CoroutineContext.EMPTY : parent, supervisor);
    }

    /** Takes its parent and its name from the context. */
    public static CompletableJobImpl create(World world, String kind, CoroutineContext context, boolean supervisor) {
        CompletableJobImpl job = new CompletableJobImpl(world, kind, context, supervisor);
        job.attachTo(parentIn(context));
        return job;
    }

    @Override
    public boolean complete() {
        return completeWith(null, null);
    }

    @Override
    public boolean isSupervisor() {
        return supervisor;
    }

    @Override
    public boolean answersForFailure() {
        return answersForFailure;
    }
}
