package dev.fermata.internal;

import dev.fermata.CompletableJob;
import dev.fermata.CoroutineContext;
import dev.fermata.Job;
import org.jspecify.annotations.Nullable;

/** A job with no body: the job of an owned scope, or one that the user completes. */
public final class PlainJob extends BodilessJob implements CompletableJob {
    private final boolean supervisor;
    private final boolean answersForFailure;

    PlainJob(World world, String kind, CoroutineContext context, boolean supervisor) {
        super(world, kind, context);
        JobNode parent = parentIn(context);
        this.supervisor = supervisor;
        this.answersForFailure = parent != null && !parent.isSupervisor() && parent.answersForFailure();
    }

    public static CompletableJob create(@Nullable Job parent, boolean supervisor) {
        return create(World.current(), "job", parent == null ? CoroutineContext.EMPTY : parent, supervisor);
    }

    /** Takes its parent and its name from the context. */
    public static PlainJob create(World world, String kind, CoroutineContext context, boolean supervisor) {
        PlainJob job = new PlainJob(world, kind, context, supervisor);
        job.attachTo(parentIn(context));
        return job;
    }

    @Override
    public boolean complete() {
        return completeWith(null, null);
    }

    @Override
    boolean isSupervisor() {
        return supervisor;
    }

    @Override
    boolean answersForFailure() {
        return answersForFailure;
    }
}
