package dev.fermata.internal;

import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineDispatcher;
import dev.fermata.Job;
import org.jspecify.annotations.Nullable;

/**
 * All that a new job takes from the place where it is made.
 *
 * @param context its elements, without a job
 * @param added the part of them, and the job, that the caller passed
 * @param maker the coroutine whose child it would be if the caller passed no job
 */
public record LaunchContext(
        World world,
        @Nullable JobNode parent,
        CoroutineContext context,
        AbstractDispatcher dispatcher,
        CoroutineContext added,
        @Nullable AbstractCoroutine maker) {
    /** For a job made through an owned scope, or from nothing. */
    public static LaunchContext of(World world, CoroutineContext base, CoroutineContext added) {
        CoroutineContext merged = base.plus(added);
        Job parent = merged.get(Job.KEY);
        CoroutineContext context = merged.minusKey(Job.KEY);
        CoroutineDispatcher wanted = context.get(CoroutineDispatcher.KEY);
        if (wanted == null) {
            wanted = PoolDispatcher.DEFAULT;
            context = context.plus(wanted);
        }
        return new LaunchContext(
                world,
                parent == null ? null : JobNode.of(parent),
                context,
                world.route(AbstractDispatcher.of(wanted)),
                added,
                null);
    }

    public LaunchContext withParent(@Nullable JobNode newParent) {
        return new LaunchContext(world, newParent, context, dispatcher, added, null);
    }
}
