package dev.fermata.agent.kotlin;

import static dev.fermata.agent.kotlin.MemberBinder.ask;
import static dev.fermata.agent.kotlin.MemberBinder.field;
import static dev.fermata.agent.kotlin.MemberBinder.method;
import static dev.fermata.agent.kotlin.MemberBinder.unchecked;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.fermata.agent.hooks.bytecode.ClassFiles;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One class loader's copy of kotlinx.coroutines, bound by name. Nothing here changes a job or runs the user's code. */
abstract class KotlinxBinding {
    static final String JOB_CLASS = "kotlinx.coroutines.JobSupport";

    /** Named by text, since the class itself must never be loaded. */
    private static final byte[] TEMPLATE = requireNonNull(ClassFiles.bytesOf(
            KotlinxBinding.class.getPackageName().replace('.', '/') + "/ConstantKotlinxBinding", KotlinxBinding.class));

    final MemberBinder binder;

    /** Null until a test that uses this copy has its dispatchers captured. */
    volatile @Nullable KotlinxControls controls;

    private final Class<?> contextType;
    private final Class<?> stackFrame;
    private final Class<?> incomplete;
    private final Class<?> finishing;
    private final Class<?> childNode;
    private final Class<?> waitNode;
    private final Object nameKey;
    private final MethodHandle name;
    private final MethodHandle state;
    private final MethodHandle isCompleting;
    private final MethodHandle handlers;
    private final MethodHandle next;
    private final MethodHandle parentHandle;
    private final MethodHandle parent;
    private final MethodHandle child;
    private final MethodHandle waiter;
    private final MethodHandle isWaiting;
    private final MethodHandle callerFrame;
    private final MethodHandle place;
    private final MethodHandle timeLimit;
    private final MethodHandle deferreds;
    private final MethodHandle exception;

    KotlinxBinding(MemberBinder binder, HotMembers hot) throws ReflectiveOperationException {
        this.binder = binder;
        contextType = binder.type("kotlin.coroutines.CoroutineContext");
        stackFrame = binder.type("kotlin.coroutines.jvm.internal.CoroutineStackFrame");
        incomplete = binder.type("Incomplete");
        finishing = binder.type("JobSupport$Finishing");
        childNode = binder.type("ChildHandleNode");
        waitNode = binder.type("ChildContinuation");
        nameKey = binder.key("CoroutineName");

        name = method(binder.type("CoroutineName"), "getName");
        state = method(hot.job(), "getState$kotlinx_coroutines_core");
        isCompleting = method(finishing, "isCompleting");
        handlers = method(incomplete, "getList");
        next = method(binder.type("internal.LockFreeLinkedListNode"), "getNextNode");
        parentHandle = method(hot.job(), "getParentHandle$kotlinx_coroutines_core");
        parent = method(binder.type("ChildHandle"), "getParent");
        child = field(childNode, "childJob");
        waiter = field(waitNode, "child");
        isWaiting = method(binder.type("CancellableContinuationImpl"), "isActive");
        callerFrame = method(stackFrame, "getCallerFrame");
        place = method(stackFrame, "getStackTraceElement");
        timeLimit = field(binder.type("TimeoutCoroutine"), "time");
        deferreds = field(binder.type("AwaitAll"), "deferreds");
        exception = field(hot.failure(), "exception");
    }

    /** Throws if this copy lacks anything that the adapter reads. */
    static KotlinxBinding bind(MemberBinder binder) throws ReflectiveOperationException {
        Class<?> pinned = MethodHandles.lookup()
                .defineHiddenClassWithClassData(TEMPLATE, HotMembers.bind(binder), true)
                .lookupClass();
        try {
            return (KotlinxBinding)
                    pinned.getDeclaredConstructor(MemberBinder.class).newInstance(binder);
        } catch (InvocationTargetException failure) {
            throw failure.getCause() instanceof ReflectiveOperationException missing
                    ? missing
                    : new ReflectiveOperationException(failure.getCause());
        }
    }

    abstract HotMembers hot();

    /** Null if this copy is older than the agent. */
    @Nullable
    NoteField noteField() {
        return hot().noteField();
    }

    @Nullable
    Object element(@Nullable Object of, Object key) {
        try {
            return of == null ? null : (Object) hot().element().invokeExact(of, key);
        } catch (Throwable failure) {
            throw unchecked(failure);
        }
    }

    /** A private field of one of this copy's objects, or null if this version has none such. */
    @Nullable
    Object peek(Object owner, String field) {
        return peek(owner, owner.getClass(), field);
    }

    private @Nullable Object peek(Object owner, Class<?> level, String field) {
        try {
            binder.open().accept(level);
            Field found = level.getDeclaredField(field);
            found.setAccessible(true);
            return found.get(owner);
        } catch (NoSuchFieldException notHere) {
            Class<?> parent = level.getSuperclass();
            return parent != null && parent.getName().startsWith("kotlinx.") ? peek(owner, parent, field) : null;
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
        return hot().job().isInstance(value);
    }

    boolean hasBody(Object of) {
        return hot().coroutine().isInstance(of);
    }

    boolean isScope(Object of) {
        return hot().scope().isInstance(of);
    }

    /** The context of a frame or a coroutine. Null for a plain job, and for a coroutine that is still being made. */
    @Nullable
    Object contextOf(@Nullable Object frame) {
        return frame != null && hot().continuation().isInstance(frame) ? askFrame(hot().context(), frame) : null;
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
        Object found = element(of, hot().jobKey());
        return isJob(found) ? found : null;
    }

    @Nullable
    Object dispatcherIn(@Nullable Object of) {
        return element(of, hot().dispatcherKey());
    }

    @Nullable
    String nameIn(@Nullable Object of) {
        Object found = element(of, nameKey);
        return found == null ? null : (String) ask(name, found);
    }

    boolean isActive(Object of) {
        return Boolean.TRUE.equals(ask(hot().isActive(), of));
    }

    boolean isCancelled(Object of) {
        return Boolean.TRUE.equals(ask(hot().isCancelled(), of));
    }

    boolean isCompleted(Object of) {
        return Boolean.TRUE.equals(ask(hot().isCompleted(), of));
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
        return ask(hot().caller(), of);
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
        return result != null && result.getClass() == hot().failure() ? ask(exception, result) : null;
    }
}
