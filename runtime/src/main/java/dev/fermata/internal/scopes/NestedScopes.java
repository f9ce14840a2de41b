package dev.fermata.internal.scopes;

import static java.util.Objects.requireNonNull;

import dev.fermata.Action;
import dev.fermata.Computation;
import dev.fermata.CoroutineContext;
import dev.fermata.internal.AbstractCoroutine;
import dev.fermata.internal.AbstractDispatcher;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.JobJoins;
import dev.fermata.internal.JobNode;
import dev.fermata.internal.LaunchContext;
import dev.fermata.internal.jobs.CompletableJobImpl;
import dev.fermata.internal.util.Unchecked;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/** Runs a block in a nested scope of the calling coroutine. */
public final class NestedScopes {
    private NestedScopes() {}

    public static <T extends @Nullable Object> T coroutineScope(Computation<T, ?> body) {
        return nested("coroutineScope", false, body);
    }

    public static <T extends @Nullable Object> T supervisorScope(Computation<T, ?> body) {
        return nested("supervisorScope", true, body);
    }

    private static <T extends @Nullable Object> T nested(String kind, boolean supervisor, Computation<T, ?> body) {
        Fiber fiber = Fiber.require(kind);
        LaunchContext launchContext = fiber.scope().launchContext(CoroutineContext.EMPTY);
        return run(new ScopeCoroutine(fiber, launchContext, kind, supervisor), launchContext, body);
    }

    public static <T extends @Nullable Object> T withContext(CoroutineContext context, Computation<T, ?> body) {
        Fiber fiber = Fiber.require("withContext");
        LaunchContext launchContext = fiber.scope().launchContext(context);
        JobNode parent = requireNonNull(launchContext.parent());
        if (parent == fiber.scope()) {
            fiber.scope().checkCancellation();
        } else {
            parent.ensureActive();
        }
        return run(new ScopeCoroutine(fiber, launchContext, "withContext", false), launchContext, body);
    }

    public static <T extends @Nullable Object> T nonCancellable(Computation<T, ?> body) {
        return detached(Fiber.require("nonCancellable"), "nonCancellable", CoroutineContext.EMPTY, body);
    }

    /**
     * Runs the body as if the nested scope, and any inside it, had not been entered. A flow's operator uses it to keep its
     * own scope from its collector. The nested scope must be on the same dispatcher as its outer one.
     */
    public static void stepOut(AbstractCoroutine nested, Action<?> body) {
        ScopeCoroutine left = (ScopeCoroutine) nested;
        Fiber fiber = left.fiber();
        AbstractCoroutine innermost = fiber.scope();
        left.unbindThreadContext();
        fiber.enter(left.outer());
        try {
            Unchecked.call(Unchecked.computation(body));
        } finally {
            fiber.enter(innermost);
            left.bindAddedThreadContext();
        }
    }

    /** A scope whose parent is the context's job, or nobody. */
    public static <T extends @Nullable Object> T detached(
            Fiber fiber, String kind, CoroutineContext context, Computation<T, ?> body) {
        LaunchContext launchContext =
                fiber.scope().launchContext(context).withParent(CompletableJobImpl.parentIn(context));
        return run(new ScopeCoroutine(fiber, launchContext, kind, false), launchContext, body);
    }

    static <T extends @Nullable Object> T run(
            ScopeCoroutine scope, LaunchContext launchContext, Computation<T, ?> body) {
        requireNonNull(body, "body");
        Fiber fiber = scope.fiber();
        AbstractCoroutine outer = scope.outer();
        int suspensionsAtEntry = fiber.suspensions();
        scope.attach(launchContext);
        fiber.enter(scope);
        boolean resumed;
        try {
            runBody(scope, body);
            int suspensionsInBody = fiber.suspensions();
            resumed = JobJoins.awaitChildren(fiber, scope);
            if (!scope.dispatcher().equals(outer.dispatcher()) && suspensionsInBody != suspensionsAtEntry) {
                resumed = true;
                // Waiting for the children, if it took a suspension, has brought the fiber back already.
                if (fiber.suspensions() == suspensionsInBody
                        && outer.dispatcher().needsDispatch()) {
                    fiber.reschedule();
                }
            }
        } catch (Throwable cannotWait) {
            scope.cancel();
            throw cannotWait;
        } finally {
            fiber.enter(outer);
        }
        if (scope.failure() instanceof CancellationException cancellation
                && !outer.isActive()
                && !outer.wasThrownCancellation()) {
            throw outer.noteThrown(cancellation);
        }
        T result = Unchecked.cast(scope.resultOrThrow());
        if (resumed) {
            // Whoever is resumed notices a cancellation that came meanwhile.
            outer.checkCancellation();
        }
        return result;
    }

    private static void runBody(ScopeCoroutine scope, Computation<?, ?> body) {
        Fiber fiber = scope.fiber();
        AbstractDispatcher home = scope.outer().dispatcher();
        Object result = null;
        Throwable failure = null;
        try {
            scope.bindAddedThreadContext();
            if (!scope.dispatcher().equals(home)) {
                scope.world().checkMove(fiber, scope.dispatcher());
                fiber.belongTo(scope.dispatcher());
                if (scope.dispatcher().needsDispatch()) {
                    fiber.reschedule();
                } else if (scope.dispatcher().isUnconfined()) {
                    fiber.beginUnconfined();
                }
                scope.ensureActive();
            }
            result = body.run();
        } catch (Throwable thrown) {
            failure = thrown;
        }
        scope.unbindThreadContext();
        scope.bodyEnded(result, failure);
        if (scope.dispatcher().isUnconfined() && !home.isUnconfined()) {
            fiber.endUnconfined();
        }
        fiber.belongTo(home);
    }
}
