package dev.fermata.internal;

import dev.fermata.Action;
import dev.fermata.Computation;
import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineScope;
import dev.fermata.CoroutineStart;
import dev.fermata.Deferred;
import dev.fermata.Job;
import org.jspecify.annotations.Nullable;

/** A context to launch from, and the world that it was made in. */
public class OwnedScope implements CoroutineScope {
    private final World home;
    private final CoroutineContext context;

    public OwnedScope(World home, CoroutineContext context) {
        this.home = home;
        this.context = context;
    }

    public static CoroutineScope global() {
        return new OwnedScope(World.PROCESS, CoroutineContext.EMPTY);
    }

    public static CoroutineScope of(CoroutineContext context) {
        return context.get(Job.KEY) != null ? new OwnedScope(World.current(), context) : withNewJob(context, false);
    }

    public static CoroutineScope supervised(CoroutineContext context) {
        return withNewJob(context, true);
    }

    private static CoroutineScope withNewJob(CoroutineContext context, boolean supervisor) {
        PlainJob job = PlainJob.create(World.current(), "scope", context, supervisor);
        OwnedScope scope = new OwnedScope(job.world(), context.plus(job));
        Event.SCOPE_OPENED.report(job, scope);
        return scope;
    }

    /** What a child of any scope inherits. A caller in a test takes it into that test; any other leaves it in the scope's. */
    public static Lineage lineage(CoroutineScope scope, CoroutineContext added) {
        StackReserve.checkForScope();
        World world = World.current();
        if (world == World.PROCESS && scope instanceof OwnedScope owned && owned.home.isOpen()) {
            world = owned.home;
        }
        return Lineage.of(world, scope.context(), added);
    }

    @Override
    public CoroutineContext context() {
        return context;
    }

    @Override
    public final Job launch(Action<?> body) {
        return launch(CoroutineContext.EMPTY, body);
    }

    @Override
    public final Job launch(CoroutineContext added, Action<?> body) {
        return launch(added, CoroutineStart.DEFAULT, body);
    }

    @Override
    public final Job launch(CoroutineContext added, CoroutineStart start, Action<?> body) {
        return LaunchedCoroutine.launch(lineage(this, added), start, body);
    }

    @Override
    public final <T extends @Nullable Object> Deferred<T> async(Computation<? extends T, ?> body) {
        return async(CoroutineContext.EMPTY, body);
    }

    @Override
    public final <T extends @Nullable Object> Deferred<T> async(
            CoroutineContext added, Computation<? extends T, ?> body) {
        return async(added, CoroutineStart.DEFAULT, body);
    }

    @Override
    public final <T extends @Nullable Object> Deferred<T> async(
            CoroutineContext added, CoroutineStart start, Computation<? extends T, ?> body) {
        return AsyncCoroutine.async(lineage(this, added), start, body);
    }

    @Override
    public final Job job() {
        Job job = context().get(Job.KEY);
        if (job == null) {
            throw new IllegalStateException(
                    "GLOBAL has no job, so it cannot be cancelled or joined. Use CoroutineScope.of(context).");
        }
        return job;
    }

    @Override
    public final boolean isActive() {
        Job job = context().get(Job.KEY);
        return job == null || job.isActive();
    }

    @Override
    public final void cancel() {
        job().cancel();
    }

    @Override
    public final void close() {
        cancel();
    }

    @Override
    public String toString() {
        return "CoroutineScope(" + context() + ")";
    }
}
