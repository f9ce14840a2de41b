package dev.fermata.internal;

import static java.util.Objects.requireNonNull;

import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineName;
import dev.fermata.Job;
import dev.fermata.JobState;
import org.jspecify.annotations.Nullable;

/** A job that runs no code, and ends when somebody completes or cancels it. */
abstract class BodilessJob extends JobNode {
    private final String kind;
    private final @Nullable CoroutineName name;

    BodilessJob(World world, String kind, CoroutineContext context) {
        super(world, JobState.ACTIVE);
        this.kind = kind;
        this.name = context.get(CoroutineName.KEY);
    }

    static @Nullable JobNode parentIn(CoroutineContext context) {
        Job parent = context.get(Job.KEY);
        return parent == null ? null : JobNode.of(parent);
    }

    public final boolean completeExceptionally(Throwable failure) {
        return finishBody(null, requireNonNull(failure, "failure"));
    }

    @Override
    final boolean hasBody() {
        return false;
    }

    @Override
    protected final String kind() {
        return kind;
    }

    @Override
    final @Nullable String name() {
        return name == null ? null : name.name();
    }
}
