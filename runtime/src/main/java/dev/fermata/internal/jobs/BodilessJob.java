package dev.fermata.internal.jobs;

import static java.util.Objects.requireNonNull;

import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineName;
import dev.fermata.Job;
import dev.fermata.JobState;
import dev.fermata.internal.JobNode;
import dev.fermata.internal.World;
import dev.fermata.internal.stack.StackReserve;
import org.jspecify.annotations.Nullable;

/** A job that runs no code, and ends when somebody completes or cancels it. */
abstract class BodilessJob extends JobNode {
    private final String kind;
    private final @Nullable CoroutineName name;

    BodilessJob(World world, String kind, CoroutineContext context) {
        super(world, JobState.ACTIVE);
        StackReserve.checkForStep();
        this.kind = kind;
        this.name = context.get(CoroutineName.KEY);
    }

    public static @Nullable JobNode parentIn(CoroutineContext context) {
        Job parent = context.get(Job.KEY);
        return parent == null ? null : JobNode.of(parent);
    }

    public final boolean completeExceptionally(Throwable failure) {
        return completeWith(null, requireNonNull(failure, "failure"));
    }

    final boolean completeWith(@Nullable Object result, @Nullable Throwable failure) {
        StackReserve.checkForStep();
        return finishBody(result, failure);
    }

    @Override
    public final boolean hasBody() {
        return false;
    }

    @Override
    protected final String kind() {
        return kind;
    }

    @Override
    protected final @Nullable String name() {
        return name == null ? null : name.name();
    }
}
