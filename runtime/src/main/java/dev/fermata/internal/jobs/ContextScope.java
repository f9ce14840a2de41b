package dev.fermata.internal.jobs;

import dev.fermata.Action;
import dev.fermata.Computation;
import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineScope;
import dev.fermata.CoroutineStart;
import dev.fermata.Deferred;
import dev.fermata.Job;
import dev.fermata.internal.DebugEvent;
import dev.fermata.internal.LaunchContext;
import dev.fermata.internal.World;
import dev.fermata.internal.stack.StackReserve;
import org.jspecify.annotations.Nullable;

/** A context to launch from, and the world that it was made in. */
public class ContextScope implements CoroutineScope {
    private final World home;
    private final CoroutineContext context;

    public ContextScope(World home, CoroutineContext context) {
        this.home = home;
        this.context = context;
    }

    public static CoroutineScope global() {
        return new ContextScope(World.PROCESS, CoroutineContext.EMPTY);
    }

    public static CoroutineScope of(CoroutineContext context) {
        return context.get(Job.KEY) != null ? new ContextScope(World.current(), context) : withNewJob(context, false);
    }

    public static CoroutineScope supervised(CoroutineContext context) {
        return withNewJob(context, true);
    }

    private static CoroutineScope withNewJob(CoroutineContext context, boolean supervisor) {
        CompletableJobImpl job = CompletableJobImpl.create(World.current(), "scope", context, supervisor);
        ContextScope scope = new ContextScope(job.world(), context.plus(job));
        DebugEvent.SCOPE_OPENED.report(job, scope);
        return scope;
    }

    /** What a child of any scope inherits. A caller in a test takes it into that test; any other leaves it in the scope's. */
    public static LaunchContext launchContext(CoroutineScope scope, CoroutineContext added) {
        StackReserve.checkForScope();
        World world = World.current();
        if (world == World.PROCESS && scope instanceof ContextScope owned && owned.home.isOpen()) {
            world = owned.home;
        }
        return LaunchContext.of(world, scope.context(), added);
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
        return LaunchedCoroutine.launch(launchContext(this, added), start, body);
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
        return AsyncCoroutine.async(launchContext(this, added), start, body);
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
