package dev.fermata.agent.kotlin;

import static java.util.Objects.requireNonNull;

import java.lang.invoke.MethodHandle;
import java.lang.reflect.Proxy;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/** What capturing does to one copy of kotlinx.coroutines and of its test library, bound by name. */
final class KotlinxControls {
    final KotlinxBinding kotlinx;
    final Object backgroundKey;

    /** kotlinx's one timer thread, which is a dispatcher too. */
    final Object defaultExecutor;

    private final Class<?> mainType;
    private final Class<?> handleType;
    private final Class<?> functionType;
    private final Object unit;
    private final MethodHandle dispatch;
    private final MethodHandle resume;
    private final MethodHandle resumeInPlace;
    private final MethodHandle disposeOnCancellation;
    private final MethodHandle setDelay;
    private final MethodHandle setTimeout;
    private final MethodHandle onCompletion;
    private final MethodHandle cancel;
    private final MethodHandle newMain;

    // Guarded by this.
    private @Nullable Object immediate;
    private @Nullable Object queuedMain;

    KotlinxControls(KotlinxBinding kotlinx) throws ReflectiveOperationException {
        this.kotlinx = kotlinx;
        MemberBinder binder = kotlinx.binder;
        Class<?> context = binder.type("kotlin.coroutines.CoroutineContext");
        Class<?> dispatcher = binder.type("CoroutineDispatcher");
        Class<?> continuation = binder.type("CancellableContinuation");
        mainType = binder.type("test.internal.TestMainDispatcher");
        handleType = binder.type("DisposableHandle");
        functionType = binder.type("kotlin.jvm.functions.Function1");
        unit = binder.instance("kotlin.Unit");
        backgroundKey = binder.instance("test.BackgroundWork");
        defaultExecutor = binder.instance("DefaultExecutor");
        dispatch = MemberBinder.method(dispatcher, "dispatch", context, Runnable.class);
        resume = MemberBinder.method(binder.type("kotlin.coroutines.Continuation"), "resumeWith", Object.class);
        resumeInPlace = MemberBinder.method(continuation, "resumeUndispatched", dispatcher, Object.class);
        disposeOnCancellation = MemberBinder.method(
                binder.type("CancellableContinuationKt"), "disposeOnCancellation", continuation, handleType);
        setDelay = MemberBinder.method(binder.type("Delay"), "scheduleResumeAfterDelay", long.class, continuation);
        setTimeout = MemberBinder.method(binder.type("Delay"), "invokeOnTimeout", long.class, Runnable.class, context);
        onCompletion = MemberBinder.method(binder.type("Job"), "invokeOnCompletion", functionType);
        cancel = MemberBinder.method(binder.type("Job"), "cancel", CancellationException.class);
        newMain = MemberBinder.constructor(mainType, dispatcher);
    }

    void dispatch(Object dispatcher, Object context, Runnable block) {
        call(dispatch, dispatcher, context, block);
    }

    void resume(Object continuation) {
        call(resume, continuation, unit);
    }

    /** Runs the coroutine on the calling thread, as its dispatcher's own timer would. */
    void resumeInPlace(Object continuation, Object dispatcher) {
        call(resumeInPlace, continuation, dispatcher, unit);
    }

    void onCancellation(Object continuation, Runnable action) {
        call(disposeOnCancellation, continuation, handle(action));
    }

    void setRealDelay(long millis, Object continuation) {
        call(setDelay, defaultExecutor, millis, continuation);
    }

    Object setRealTimeout(long millis, Runnable block, Object context) {
        return requireNonNull(call(setTimeout, defaultExecutor, millis, block, context));
    }

    void onCompletion(Object job, Runnable action) {
        call(onCompletion, job, implement(functionType, action));
    }

    void cancel(Object job) {
        call(cancel, job, new CancellationException("Its test has ended"));
    }

    Object handle(Runnable dispose) {
        return implement(handleType, dispose);
    }

    private Object implement(Class<?> type, Runnable action) {
        return Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, (proxy, method, arguments) -> {
            if (method.getDeclaringClass() == Object.class) {
                return method.invoke(action, arguments);
            }
            action.run();
            return unit;
        });
    }

    boolean isMain(@Nullable Object dispatcher) {
        return mainType.isInstance(dispatcher);
    }

    /** kotlinx's Main for tests has no immediate view, so this is a second one, which passes all on to the first. */
    synchronized Object immediateOf(Object main) {
        if (immediate == null) {
            immediate = requireNonNull(call(newMain, main));
            queuedMain = main;
        }
        return immediate;
    }

    synchronized boolean isImmediate(Object main) {
        return main == immediate;
    }

    /** Whether {@code Dispatchers.setMain} is in force, which the test then means. */
    synchronized boolean isSet(Object main) {
        Object queued = main == immediate ? requireNonNull(queuedMain) : main;
        Object delegate = kotlinx.peek(requireNonNull(kotlinx.peek(queued, "delegate")), "_value");
        return delegate != null && delegate != kotlinx.peek(queued, "mainDispatcher");
    }

    private static @Nullable Object call(MethodHandle method, Object... arguments) {
        try {
            return method.invokeWithArguments(arguments);
        } catch (Throwable failure) {
            throw MemberBinder.unchecked(failure);
        }
    }
}
