package dev.fermata.agent.kotlin;

import static java.util.Objects.requireNonNull;

import java.lang.invoke.MethodHandle;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What capturing does to one copy of kotlinx.coroutines and of its test library, bound by name. */
final class KotlinxControls {
    /** One that a test scheduler has queued for itself. */
    record Event(Runnable task, long time, boolean isForeground) {}

    final KotlinxBinding kotlinx;

    /** kotlinx's one timer thread, which is a dispatcher too. */
    final Object defaultExecutor;

    private final Class<?> mainType;
    private final Class<?> handleType;
    private final Class<?> functionType;
    private final Object unit;
    private final Object backgroundKey;
    private final Object schedulerKey;
    private final MethodHandle timeOf;
    private final MethodHandle events;
    private final MethodHandle takeFirst;
    private final MethodHandle eventTask;
    private final MethodHandle eventTime;
    private final MethodHandle isForeground;
    private final MethodHandle dispatch;
    private final MethodHandle resume;
    private final MethodHandle resumeInPlace;
    private final MethodHandle disposeOnCancellation;
    private final MethodHandle setDelay;
    private final MethodHandle setTimeout;
    private final MethodHandle onCompletion;
    private final MethodHandle cancel;
    private final MethodHandle newMain;
    private final MethodHandle replacementHolder;
    private final MethodHandle replacement;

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
        replacementHolder = MemberBinder.field(mainType, "delegate");
        Class<?> holder = binder.type("test.internal.TestMainDispatcher$NonConcurrentlyModifiable");
        // Its getter throws while another test is setting Main.
        boolean hasSuffix = Stream.of(holder.getDeclaredFields())
                .anyMatch(field -> field.getName().equals("_value$volatile"));
        replacement = MemberBinder.field(holder, hasSuffix ? "_value$volatile" : "_value");
        Class<?> scheduler = binder.type("test.TestCoroutineScheduler");
        Class<?> event = binder.type("test.TestDispatchEvent");
        schedulerKey = binder.key("test.TestCoroutineScheduler");
        timeOf = MemberBinder.field(scheduler, "currentTime");
        events = MemberBinder.field(scheduler, "events");
        takeFirst = MemberBinder.method(binder.type("internal.ThreadSafeHeap"), "removeFirstOrNull");
        eventTask = MemberBinder.field(event, "marker");
        eventTime = MemberBinder.field(event, "time");
        isForeground = MemberBinder.field(event, "isForeground");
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

    boolean isBackground(Object context) {
        return kotlinx.element(context, backgroundKey) != null;
    }

    Object schedulerOf(Object testScope) {
        return requireNonNull(kotlinx.element(kotlinx.contextOf(testScope), schedulerKey));
    }

    /** By its own clock, which stands still from when it is taken over. */
    long timeOf(Object scheduler) {
        return (Long) read(timeOf, scheduler);
    }

    List<Event> takeEvents(Object scheduler) {
        List<Event> taken = new ArrayList<>();
        Object heap = read(events, scheduler);
        for (Object event = MemberBinder.ask(takeFirst, heap);
                event != null;
                event = MemberBinder.ask(takeFirst, heap)) {
            taken.add(new Event((Runnable) read(eventTask, event), (Long) read(eventTime, event), (Boolean)
                    read(isForeground, event)));
        }
        return taken;
    }

    private static Object read(MethodHandle field, Object owner) {
        return requireNonNull(MemberBinder.ask(field, owner));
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

    /** What {@code Dispatchers.setMain} has been given, which the test then means. Null if that is not in force. */
    synchronized @Nullable Object replacementOf(Object main) {
        Object queued = main == immediate ? requireNonNull(queuedMain) : main;
        Object delegate = MemberBinder.ask(replacement, read(replacementHolder, queued));
        return delegate == kotlinx.peek(queued, "mainDispatcher") ? null : delegate;
    }

    boolean isSet(Object main) {
        return replacementOf(main) != null;
    }

    private static @Nullable Object call(MethodHandle method, Object... arguments) {
        try {
            return method.invokeWithArguments(arguments);
        } catch (Throwable failure) {
            throw MemberBinder.unchecked(failure);
        }
    }
}
