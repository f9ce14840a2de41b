package dev.fermata.internal;

import static java.util.Objects.requireNonNull;

import dev.fermata.CompletableJob;
import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineName;
import dev.fermata.Job;
import dev.fermata.JobState;
import org.jspecify.annotations.Nullable;

/** A job with no body: the job of an owned scope, or one that the user completes. */
public final class PlainJob extends JobNode implements CompletableJob {
    private final String kind;
    private final @Nullable String name;
    private final boolean supervisor;
    private final boolean answersForFailure;

    PlainJob(World world, String kind, CoroutineContext context, boolean supervisor) {
        super(world, JobState.ACTIVE);
        CoroutineName named = context.get(CoroutineName.KEY);
        JobNode parent = parentIn(context);
        this.kind = kind;
        this.name = named == null ? null : named.name();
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

    static @Nullable JobNode parentIn(CoroutineContext context) {
        Job parent = context.get(Job.KEY);
        return parent == null ? null : JobNode.of(parent);
    }

    @Override
    public boolean complete() {
        return finishBody(null, null);
    }

    @Override
    public boolean completeExceptionally(Throwable failure) {
        return finishBody(null, requireNonNull(failure, "failure"));
    }

    @Override
    boolean hasBody() {
        return false;
    }

    @Override
    boolean isSupervisor() {
        return supervisor;
    }

    @Override
    boolean answersForFailure() {
        return answersForFailure;
    }

    @Override
    protected String kind() {
        return kind;
    }

    @Override
    @Nullable
    String name() {
        return name;
    }
}
