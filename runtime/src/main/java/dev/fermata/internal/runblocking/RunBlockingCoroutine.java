package dev.fermata.internal.runblocking;

import static java.util.Objects.requireNonNull;

import dev.fermata.Computation;
import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineDispatcher;
import dev.fermata.JobState;
import dev.fermata.internal.AbstractCoroutine;
import dev.fermata.internal.AbstractDispatcher;
import dev.fermata.internal.DispatcherThreadState;
import dev.fermata.internal.EventLoop;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.FiberBlockingPolicy;
import dev.fermata.internal.JobJoins;
import dev.fermata.internal.LaunchContext;
import dev.fermata.internal.World;
import dev.fermata.internal.scopes.NestedScopes;
import dev.fermata.internal.stack.StackReserve;
import dev.fermata.internal.util.Unchecked;
import org.jspecify.annotations.Nullable;

/** A coroutine whose body runs on the thread that waits for it. */
public final class RunBlockingCoroutine extends AbstractCoroutine {
    private final CallerFiber fiber;
    private final LaunchContext launchContext;
    private final String kind;
    private volatile boolean returned;

    /** Call it on the thread that will call {@link #execute}. */
    public RunBlockingCoroutine(String kind, LaunchContext launchContext, @Nullable EventLoop loop) {
        super(launchContext, JobState.ACTIVE);
        this.kind = kind;
        this.launchContext = launchContext;
        this.fiber = new CallerFiber(this, loop);
    }

    public static <T extends @Nullable Object> T run(CoroutineContext context, Computation<T, ?> body) {
        requireNonNull(context, "context");
        requireNonNull(body, "body");
        StackReserve.checkForScope();
        Fiber caller = Fiber.current();
        FiberBlockingPolicy.began(caller, "runBlocking");
        try {
            World world = World.current();
            EventLoop shared = world.sharedLoop();
            // A coroutine that blocked a loop would stop the very work that it may wait for, so it suspends if it can.
            if (caller != null
                    && (shared != null || caller.dispatcher() instanceof RunBlockingLoop)
                    && caller.tryReschedule()) {
                return asNestedScope(caller, context, body);
            }
            if (shared != null && !shared.isDriven()) {
                return new RunBlockingCoroutine(
                                "runBlocking", LaunchContext.of(world, shared.dispatcher(), context), shared)
                        .execute(body);
            }
            if (caller != null) {
                DispatcherThreadState.current().runWaitingUnconfined();
            }
            // Code that a test's loop is running, and that cannot suspend, cannot wait for that loop: it steps outside
            // the test.
            return onOwnLoop(
                    shared == null ? world : World.PROCESS,
                    context,
                    caller != null && caller.dispatcher().allowsBlocking(),
                    body);
        } finally {
            FiberBlockingPolicy.ended(caller);
        }
    }

    private static <T extends @Nullable Object> T asNestedScope(
            Fiber caller, CoroutineContext context, Computation<T, ?> body) {
        AbstractDispatcher dispatcher = caller.dispatcher();
        return NestedScopes.detached(caller, "runBlocking", context, () -> {
            if (dispatcher instanceof RunBlockingLoop loop) {
                loop.failOnInterrupt(caller.scope());
            }
            return body.run();
        });
    }

    private static <T extends @Nullable Object> T onOwnLoop(
            World world, CoroutineContext context, boolean allowsBlocking, Computation<T, ?> body) {
        if (context.get(CoroutineDispatcher.KEY) != null) {
            return new RunBlockingCoroutine(
                            "runBlocking", LaunchContext.of(world, CoroutineContext.EMPTY, context), null)
                    .execute(body);
        }
        RunBlockingLoop loop = new RunBlockingLoop(allowsBlocking);
        try {
            return new RunBlockingCoroutine("runBlocking", LaunchContext.of(world, loop, context), loop).execute(body);
        } finally {
            loop.close();
        }
    }

    /** Runs the body, waits for its children, and returns its result or throws its failure. */
    public <T extends @Nullable Object> T execute(Computation<T, ?> body) {
        attach(launchContext);
        fiber.drive(() -> {
            Object result = null;
            Throwable failure = null;
            try {
                bindThreadContext(inherited());
                if (!fiber.isAtHome() && dispatcher().needsDispatch()) {
                    fiber.reschedule();
                } else if (dispatcher().isUnconfined() && kind.equals("runBlocking")) {
                    // A test's unconfined body is the exception: its children start at once, as in kotlinx.coroutines.
                    fiber.beginUnconfined();
                }
                ensureActive();
                result = body.run();
            } catch (Throwable thrown) {
                failure = thrown;
            }
            unbindThreadContext();
            bodyEnded(result, failure);
            try {
                JobJoins.awaitChildren(fiber, this);
                fiber.endUnconfined();
            } finally {
                returned = true;
            }
        });
        return Unchecked.cast(resultOrThrow());
    }

    @Override
    protected boolean throwsToCaller() {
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
