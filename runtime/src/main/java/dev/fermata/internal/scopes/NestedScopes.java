package dev.fermata.internal;

import static java.util.Objects.requireNonNull;

import dev.fermata.Action;
import dev.fermata.Computation;
import dev.fermata.CoroutineContext;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/** Runs a block in a nested scope of the calling coroutine. */
public final class Scopes {
    private Scopes() {}

    public static <T extends @Nullable Object> T coroutineScope(Computation<T, ?> body) {
        return nested("coroutineScope", false, body);
    }

    public static <T extends @Nullable Object> T supervisorScope(Computation<T, ?> body) {
        return nested("supervisorScope", true, body);
    }

    private static <T extends @Nullable Object> T nested(String kind, boolean supervisor, Computation<T, ?> body) {
        Fiber fiber = Fiber.require(kind);
        Lineage lineage = fiber.scope().lineage(CoroutineContext.EMPTY);
        return run(new ScopeJob(fiber, lineage, kind, supervisor), lineage, body);
    }

    public static <T extends @Nullable Object> T withContext(CoroutineContext context, Computation<T, ?> body) {
        Fiber fiber = Fiber.require("withContext");
        Lineage lineage = fiber.scope().lineage(context);
        JobNode parent = requireNonNull(lineage.parent());
        if (parent == fiber.scope()) {
            fiber.scope().checkCancellation();
        } else {
            parent.ensureActive();
        }
        return run(new ScopeJob(fiber, lineage, "withContext", false), lineage, body);
    }

    public static <T extends @Nullable Object> T nonCancellable(Computation<T, ?> body) {
        return detached(Fiber.require("nonCancellable"), "nonCancellable", CoroutineContext.EMPTY, body);
    }

    /**
     * Runs the body as if the nested scope, and any inside it, had not been entered. A flow's operator uses it to keep its
     * own scope from its collector. The nested scope must be on the same dispatcher as its outer one.
     */
    public static void stepOut(Coroutine nested, Action<?> body) {
        ScopeJob left = (ScopeJob) nested;
        Fiber fiber = left.fiber();
        Coroutine innermost = fiber.scope();
        left.unbindThreadLocals();
        fiber.enter(left.outer());
        try {
            Unchecked.call(Unchecked.computation(body));
        } finally {
            fiber.enter(innermost);
            left.bindThreadLocals();
        }
    }

    /** A scope whose parent is the context's job, or nobody. */
    static <T extends @Nullable Object> T detached(
            Fiber fiber, String kind, CoroutineContext context, Computation<T, ?> body) {
        Lineage lineage = fiber.scope().lineage(context).withParent(PlainJob.parentIn(context));
        return run(new ScopeJob(fiber, lineage, kind, false), lineage, body);
    }

    static <T extends @Nullable Object> T run(ScopeJob scope, Lineage lineage, Computation<T, ?> body) {
        requireNonNull(body, "body");
        Fiber fiber = scope.fiber();
        Coroutine outer = scope.outer();
        int suspensionsAtEntry = fiber.suspensions();
        scope.attach(lineage);
        fiber.enter(scope);
        boolean resumed;
        try {
            runBody(scope, body);
            int suspensionsInBody = fiber.suspensions();
            resumed = Joining.awaitChildren(fiber, scope);
            if (scope.dispatcher != outer.dispatcher && suspensionsInBody != suspensionsAtEntry) {
                resumed = true;
                // Waiting for the children, if it took a suspension, has brought the fiber back already.
                if (fiber.suspensions() == suspensionsInBody && outer.dispatcher.needsDispatch()) {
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

    private static void runBody(ScopeJob scope, Computation<?, ?> body) {
        Fiber fiber = scope.fiber();
        Dispatcher home = scope.outer().dispatcher;
        Object result = null;
        Throwable failure = null;
        scope.bindThreadLocals();
        try {
            if (scope.dispatcher != home) {
                fiber.belongTo(scope.dispatcher);
                if (scope.dispatcher.needsDispatch()) {
                    fiber.reschedule();
                }
                scope.ensureActive();
            }
            result = body.run();
        } catch (Throwable thrown) {
            failure = thrown;
        }
        scope.unbindThreadLocals();
        scope.bodyEnded(result, failure);
        fiber.belongTo(home);
    }
}
