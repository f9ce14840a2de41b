package dev.fermata.agent.kotlin;

import static java.util.Objects.requireNonNull;

import dev.fermata.agent.kotlin.weaving.KotlinHook;
import dev.fermata.agent.kotlin.weaving.KotlinWeaver;
import java.lang.instrument.Instrumentation;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** Begins and ends the capturing of tests, and takes each hook that answers in kotlinx's place to where it is answered. */
final class Capturing {
    private final Instrumentation instrumentation;
    private final KotlinWeaver weaver;
    private final JobRegistry jobs;
    private final Set<TestCapture> open = ConcurrentHashMap.newKeySet();
    private final DispatcherCapture dispatchers;
    private final SchedulerCapture schedulers;

    Capturing(Instrumentation instrumentation, KotlinWeaver weaver, JobRegistry jobs, DispatcherTable table) {
        this.instrumentation = instrumentation;
        this.weaver = weaver;
        this.jobs = jobs;
        dispatchers = new DispatcherCapture(jobs, table, open);
        schedulers = new SchedulerCapture(jobs, dispatchers, open);
    }

    /** Throws if the copy of kotlinx that the class sees cannot be captured. */
    void begin(JobOwner owner, Class<?> testClass, BiFunction<String, @Nullable Object[], @Nullable Object> scheduler) {
        bind(testClass.getClassLoader());
        TestCapture test = new TestCapture(owner, scheduler);
        jobs.hasCaptured = true;
        open.add(test);
        owner.captured = test;
    }

    private synchronized void bind(@Nullable ClassLoader loader) {
        Class<?> jobClass;
        try {
            jobClass = Class.forName(KotlinxBinding.JOB_CLASS, false, loader);
            Class.forName("kotlinx.coroutines.test.TestCoroutineScheduler", false, loader);
        } catch (ClassNotFoundException absent) {
            throw new IllegalStateException(
                    "@CaptureDispatchers needs kotlinx-coroutines-test 1.6.4 or later on the class path.", absent);
        }
        KotlinxBinding kotlinx = jobs.copies.ofClass(jobClass);
        if (kotlinx != null && kotlinx.controls != null) {
            return;
        }
        weaver.weaveForCapturing(instrumentation);
        String missing =
                kotlinx == null ? "what the agent has named" : weaver.missingCaptureHook(loader, instrumentation);
        try {
            if (kotlinx != null && missing == null) {
                kotlinx.controls = new KotlinxControls(kotlinx);
                return;
            }
        } catch (ReflectiveOperationException | LinkageError absent) {
            missing = absent.getMessage();
        }
        throw new IllegalStateException("@CaptureDispatchers does not work with " + KotlinxCopies.versionOf(jobClass)
                + ", which lacks " + missing + ". It knows 1.6.4 to 1.11.");
    }

    void end(JobOwner owner) {
        TestCapture test = owner.captured;
        if (test != null) {
            open.remove(test);
            test.close();
        }
    }

    /** The values are the receiver and the arguments of kotlinx's method. Returns null to let that run. */
    @Nullable
    Object instead(KotlinHook hook, @Nullable Object[] values) {
        Object receiver = requireNonNull(values[0]);
        KotlinxBinding kotlinx = jobs.copies.beside(receiver);
        KotlinxControls controls = kotlinx == null ? null : kotlinx.controls;
        if (controls == null) {
            return null;
        }
        CoroutineTurn turn = ThreadTurns.current().top();
        turn.inScheduler++;
        try {
            return answer(controls, hook, receiver, values);
        } finally {
            turn.inScheduler--;
        }
    }

    private @Nullable Object answer(
            KotlinxControls controls, KotlinHook hook, Object receiver, @Nullable Object[] values) {
        return switch (hook) {
            case DISPATCH -> doneIf(dispatchers.dispatch(controls, receiver, at(values, 1), (Runnable) at(values, 2)));
            case SET_DELAY -> doneIf(dispatchers.setDelay(controls, receiver, (Long) at(values, 1), at(values, 2)));
            case SET_TIMEOUT ->
                dispatchers.setTimeout(
                        controls, receiver, (Long) at(values, 1), (Runnable) at(values, 2), at(values, 3));
            case MAIN_NEEDS_DISPATCH -> dispatchers.mainNeedsDispatch(controls, receiver, at(values, 1));
            case IMMEDIATE_MAIN -> dispatchers.immediateMain(controls, receiver);
            case COLLECT_FAILURE -> doneIf(dispatchers.isInOpenTest(controls, at(values, 1)));
            case UNCONFINED_NEEDS_DISPATCH -> doneIf(schedulers.testOfStrayBody(controls, at(values, 1)) != null);
            case DISPATCH_UNCONFINED ->
                doneIf(schedulers.bringBodyBack(controls, at(values, 1), (Runnable) at(values, 2)));
            case BEGIN_RUN_TEST -> {
                schedulers.beginRunTest(controls, receiver);
                yield null;
            }
            default -> schedulers.answer(controls, hook, values);
        };
    }

    private static Object at(@Nullable Object[] values, int index) {
        return requireNonNull(values[index]);
    }

    private static @Nullable Object doneIf(boolean done) {
        return done ? Boolean.TRUE : null;
    }
}
