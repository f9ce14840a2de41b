package dev.fermata.agent.kotlin;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One class loader's copy of kotlinx.coroutines, bound by name. Nothing here changes a job or runs the user's code. */
final class Kotlinx {
    static final String JOB_CLASS = "kotlinx.coroutines.JobSupport";
    private static final String FAILURE_CLASS = "kotlin.Result$Failure";

    private final @Nullable ClassLoader loader;
    private final Consumer<Class<?>> open;
    private final Class<?> job;
    private final Class<?> contextType;
    private final Class<?> coroutine;
    private final Class<?> scope;
    private final Class<?> continuation;
    private final Class<?> stackFrame;
    private final Class<?> incomplete;
    private final Class<?> finishing;
    private final Class<?> listNode;
    private final Class<?> childNode;
    private final Class<?> waitNode;
    private final Class<?> failure;

    private final Object jobKey;
    private final Object dispatcherKey;
    private final Object nameKey;

    private final MethodHandle context;
    private final MethodHandle element;
    private final MethodHandle name;
    private final MethodHandle isActive;
    private final MethodHandle isCancelled;
    private final MethodHandle isCompleted;
    private final MethodHandle state;
    private final MethodHandle isCompleting;
    private final MethodHandle handlers;
    private final MethodHandle next;
    private final MethodHandle parentHandle;
    private final MethodHandle parent;
    private final MethodHandle child;
    private final MethodHandle waiter;
    private final MethodHandle isWaiting;
    private final MethodHandle caller;
    private final MethodHandle callerFrame;
    private final MethodHandle place;
    private final MethodHandle timeLimit;
    private final MethodHandle deferreds;
    private final MethodHandle exception;

    /** Throws if this copy lacks anything that the adapter reads. */
    Kotlinx(Class<?> jobClass, Consumer<Class<?>> open) throws ReflectiveOperationException {
        this.loader = jobClass.getClassLoader();
        this.open = open;
        job = type("JobSupport");
        contextType = type("kotlin.coroutines.CoroutineContext");
        coroutine = type("AbstractCoroutine");
        scope = type("internal.ScopeCoroutine");
        continuation = type("kotlin.coroutines.Continuation");
        stackFrame = type("kotlin.coroutines.jvm.internal.CoroutineStackFrame");
        incomplete = type("Incomplete");
        finishing = type("JobSupport$Finishing");
        listNode = type("internal.LockFreeLinkedListNode");
        childNode = type("ChildHandleNode");
        waitNode = type("ChildContinuation");
        failure = type(FAILURE_CLASS);
        jobKey = type("Job").getField("Key").get(null);
        dispatcherKey = type("kotlin.coroutines.ContinuationInterceptor")
                .getField("Key")
                .get(null);
        nameKey = type("CoroutineName").getField("Key").get(null);
        context = getter(continuation, "getContext");
        element = general(MethodHandles.lookup()
                .unreflect(contextType.getMethod("get", type("kotlin.coroutines.CoroutineContext$Key"))));
        name = getter(type("CoroutineName"), "getName");
        isActive = getter(job, "isActive");
        isCancelled = getter(job, "isCancelled");
        isCompleted = getter(job, "isCompleted");
        state = getter(job, "getState$kotlinx_coroutines_core");
        isCompleting = getter(finishing, "isCompleting");
        handlers = getter(incomplete, "getList");
        next = getter(listNode, "getNextNode");
        parentHandle = getter(job, "getParentHandle$kotlinx_coroutines_core");
        parent = getter(type("ChildHandle"), "getParent");
        child = field(childNode, "childJob");
        waiter = field(waitNode, "child");
        isWaiting = getter(type("CancellableContinuationImpl"), "isActive");
        caller = field(scope, "uCont");
        callerFrame = getter(stackFrame, "getCallerFrame");
        place = getter(stackFrame, "getStackTraceElement");
        timeLimit = field(type("TimeoutCoroutine"), "time");
        deferreds = field(type("AwaitAll"), "deferreds");
        exception = field(failure, "exception");
    }

    private Class<?> type(String typeName) throws ClassNotFoundException {
        Class<?> type = Class.forName(
                typeName.startsWith("kotlin.") ? typeName : "kotlinx.coroutines." + typeName, false, loader);
        open.accept(type);
        return type;
    }

    private static MethodHandle getter(Class<?> owner, String method) throws ReflectiveOperationException {
        Method found = owner.getDeclaredMethod(method);
        found.setAccessible(true);
        return general(MethodHandles.lookup().unreflect(found));
    }

    private static MethodHandle field(Class<?> owner, String field) throws ReflectiveOperationException {
        Field found = owner.getDeclaredField(field);
        found.setAccessible(true);
        return general(MethodHandles.lookup().unreflectGetter(found));
    }

    private static MethodHandle general(MethodHandle handle) {
        return handle.asType(handle.type().generic());
    }

    private static @Nullable Object ask(MethodHandle getter, Object target) {
        try {
            return (Object) getter.invokeExact(target);
        } catch (RuntimeException | Error e) {
            throw e;
        } catch (Throwable checked) {
            throw new IllegalStateException(checked);
        }
    }

    private @Nullable Object element(@Nullable Object of, Object key) {
        try {
            return of == null ? null : (Object) element.invokeExact(of, key);
        } catch (RuntimeException | Error e) {
            throw e;
        } catch (Throwable checked) {
            throw new IllegalStateException(checked);
        }
    }

    /** A private field of one of this copy's objects, or null if this version has none such. */
    @Nullable
    Object peek(Object owner, String field) {
        try {
            open.accept(owner.getClass());
            Field found = owner.getClass().getDeclaredField(field);
            found.setAccessible(true);
            return found.get(owner);
        } catch (ReflectiveOperationException | RuntimeException absent) {
            return null;
        }
    }

    /** The value, if it is a context that this copy can read. */
    @Nullable
    Object asContext(@Nullable Object value) {
        return contextType.isInstance(value) ? value : null;
    }

    boolean isJob(@Nullable Object value) {
        return job.isInstance(value);
    }

    boolean hasBody(Object of) {
        return coroutine.isInstance(of);
    }

    boolean isScope(Object of) {
        return scope.isInstance(of);
    }

    /** The context of a frame or a coroutine. Null for a plain job, and for a coroutine that is still being made. */
    @Nullable
    Object contextOf(@Nullable Object frame) {
        return frame != null && continuation.isInstance(frame) ? askFrame(context, frame) : null;
    }

    /** A library may have frames of its own, as Ktor has, and they may refuse to answer once they have been resumed. */
    private static @Nullable Object askFrame(MethodHandle getter, Object frame) {
        try {
            return ask(getter, frame);
        } catch (RuntimeException refusal) {
            return null;
        }
    }

    @Nullable
    Object jobIn(@Nullable Object of) {
        Object found = element(of, jobKey);
        return isJob(found) ? found : null;
    }

    @Nullable
    Object dispatcherIn(@Nullable Object of) {
        return element(of, dispatcherKey);
    }

    @Nullable
    String nameIn(@Nullable Object of) {
        Object found = element(of, nameKey);
        return found == null ? null : (String) ask(name, found);
    }

    boolean isActive(Object of) {
        return Boolean.TRUE.equals(ask(isActive, of));
    }

    boolean isCancelled(Object of) {
        return Boolean.TRUE.equals(ask(isCancelled, of));
    }

    boolean isCompleted(Object of) {
        return Boolean.TRUE.equals(ask(isCompleted, of));
    }

    /** Whether the job's own work is over, so that only its children keep it. */
    boolean isBodyDone(Object of) {
        Object now = ask(state, of);
        return now != null && finishing.isInstance(now) && Boolean.TRUE.equals(ask(isCompleting, now));
    }

    @Nullable
    Object parentOf(Object of) {
        Object handle = ask(parentHandle, of);
        Object found = handle == null ? null : ask(parent, handle);
        return isJob(found) ? found : null;
    }

    List<Object> childrenOf(Object of) {
        return childrenOf(of, Integer.MAX_VALUE);
    }

    List<Object> childrenOf(Object of, int atMost) {
        List<Object> children = attachedTo(of, childNode, child, atMost);
        children.removeIf(each -> !isJob(each) || isCompleted(each));
        return children;
    }

    /** The cancellable continuation in which the job's own code is suspended, unless that has been resumed. */
    @Nullable
    Object openWaitOf(Object of) {
        for (Object each : attachedTo(of, waitNode, waiter, Integer.MAX_VALUE)) {
            if (Boolean.TRUE.equals(ask(isWaiting, each))) {
                return each;
            }
        }
        return null;
    }

    /** A job's state is its one handler, or has a ring of them that may be read while it changes. */
    private List<Object> attachedTo(Object of, Class<?> nodeType, MethodHandle content, int atMost) {
        List<Object> found = new ArrayList<>();
        Object now = requireNonNullElse(ask(state, of), found);
        Object ring = incomplete.isInstance(now) ? ask(handlers, now) : null;
        if (nodeType.isInstance(now)) {
            found.add(requireNonNull(ask(content, now)));
        }
        for (Object node = ring == null ? null : ask(next, ring);
                node != null && node != ring && found.size() < atMost;
                node = ask(next, node)) {
            if (nodeType.isInstance(node)) {
                found.add(requireNonNull(ask(content, node)));
            }
        }
        return found;
    }

    /** The frame that entered a scope. Null while the scope is being made. */
    @Nullable
    Object callerOfScope(Object of) {
        return ask(caller, of);
    }

    @Nullable
    Object callerOf(Object frame) {
        return stackFrame.isInstance(frame) ? askFrame(callerFrame, frame) : null;
    }

    @Nullable
    StackTraceElement placeOf(Object frame) {
        return stackFrame.isInstance(frame) ? (StackTraceElement) askFrame(place, frame) : null;
    }

    long limitMillisOf(Object timeout) {
        return (Long) requireNonNull(ask(timeLimit, timeout));
    }

    List<Object> awaitedBy(Object awaitAll) {
        List<Object> all = new ArrayList<>(Arrays.asList((Object[]) requireNonNull(ask(deferreds, awaitAll))));
        all.removeIf(each -> !isJob(each));
        return all;
    }

    /** What a frame is resumed with, if that is an exception. */
    @Nullable
    Object failureIn(@Nullable Object result) {
        return result != null && result.getClass() == failure ? ask(exception, result) : null;
    }
}
