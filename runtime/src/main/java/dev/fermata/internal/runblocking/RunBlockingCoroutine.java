package dev.fermata.internal;

import static java.util.Objects.requireNonNull;

import dev.fermata.Computation;
import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineDispatcher;
import dev.fermata.JobState;
import org.jspecify.annotations.Nullable;

/** A coroutine whose body runs on the thread that waits for it. */
public final class BlockingCoroutine extends Coroutine {
    private final CallerFiber fiber;
    private final Lineage lineage;
    private final String kind;
    private volatile boolean returned;

    /** Call it on the thread that will call {@link #execute}. */
    public BlockingCoroutine(String kind, Lineage lineage, @Nullable EventLoop loop) {
        super(lineage, JobState.ACTIVE);
        this.kind = kind;
        this.lineage = lineage;
        this.fiber = new CallerFiber(this, loop);
    }

    public static <T extends @Nullable Object> T run(CoroutineContext context, Computation<T, ?> body) {
        requireNonNull(context, "context");
        requireNonNull(body, "body");
        StackReserve.checkForScope();
        Fiber caller = Fiber.current();
        BlockingCall.began(caller, "runBlocking");
        try {
            World world = World.current();
            EventLoop shared = world.sharedLoop();
            // A coroutine that blocked a loop would stop the very work that it may wait for, so it suspends if it can.
            if (caller != null
                    && (shared != null || caller.dispatcher() instanceof BlockingLoop)
                    && caller.tryReschedule()) {
                return asNestedScope(caller, context, body);
            }
            if (shared != null && !shared.isDriven()) {
                return new BlockingCoroutine("runBlocking", Lineage.of(world, shared.dispatcher(), context), shared)
                        .execute(body);
            }
            // Code that a test's loop is running, and that cannot suspend, cannot wait for that loop: it steps outside
            // the test.
            return onOwnLoop(
                    shared == null ? world : World.PROCESS,
                    context,
                    caller != null && caller.dispatcher().allowsBlocking(),
                    body);
        } finally {
            BlockingCall.ended(caller);
        }
    }

    private static <T extends @Nullable Object> T asNestedScope(
            Fiber caller, CoroutineContext context, Computation<T, ?> body) {
        Dispatcher dispatcher = caller.dispatcher();
        return Scopes.detached(caller, "runBlocking", context, () -> {
            if (dispatcher instanceof BlockingLoop loop) {
                loop.failOnInterrupt(caller.scope());
            }
            return body.run();
        });
    }

    private static <T extends @Nullable Object> T onOwnLoop(
            World world, CoroutineContext context, boolean allowsBlocking, Computation<T, ?> body) {
        if (context.get(CoroutineDispatcher.KEY) != null) {
            return new BlockingCoroutine("runBlocking", Lineage.of(world, CoroutineContext.EMPTY, context), null)
                    .execute(body);
        }
        BlockingLoop loop = new BlockingLoop(allowsBlocking);
        try {
            return new BlockingCoroutine("runBlocking", Lineage.of(world, loop, context), loop).execute(body);
        } finally {
            loop.close();
        }
    }

    /** Runs the body, waits for its children, and returns its result or throws its failure. */
    public <T extends @Nullable Object> T execute(Computation<T, ?> body) {
        attach(lineage);
        fiber.drive(() -> {
            Object result = null;
            Throwable failure = null;
            Runnable unbind = ThreadBinding.bindAll(inherited);
            try {
                if (!fiber.isAtHome() && dispatcher.needsDispatch()) {
                    fiber.reschedule();
                }
                ensureActive();
                result = body.run();
            } catch (Throwable thrown) {
                failure = thrown;
            }
            unbind.run();
            bodyEnded(result, failure);
            try {
                Joining.awaitChildren(fiber, this);
            } finally {
                returned = true;
            }
        });
        return Unchecked.cast(resultOrThrow());
    }

    @Override
    boolean throwsToCaller() {
        return true;
    }

    @Override
    public @Nullable CallerFiber fiber() {
        return returned ? null : fiber;
    }

    @Override
    protected String kind() {
        return kind;
    }
}
