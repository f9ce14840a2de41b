package dev.fermata.internal;

import static java.util.Objects.requireNonNull;

import dev.fermata.CompletableDeferred;
import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineName;
import dev.fermata.JobState;
import org.jspecify.annotations.Nullable;

/** A result with no body behind it. */
public final class PlainDeferred<T extends @Nullable Object> extends JobNode
        implements ValueJob<T>, CompletableDeferred<T> {
    private final @Nullable CoroutineName name;

    private PlainDeferred(@Nullable CoroutineName name) {
        super(World.current(), JobState.ACTIVE);
        this.name = name;
    }

    public static <T extends @Nullable Object> CompletableDeferred<T> create(CoroutineContext context) {
        PlainDeferred<T> deferred = new PlainDeferred<>(context.get(CoroutineName.KEY));
        deferred.attachTo(PlainJob.parentIn(context));
        return deferred;
    }

    @Override
    public boolean complete(T value) {
        return finishBody(value, null);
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
    protected String kind() {
        return "deferred";
    }

    @Override
    @Nullable
    String name() {
        return name == null ? null : name.name();
    }
}
