package dev.fermata.agent.kotlin;

import static java.util.Objects.requireNonNull;

import dev.fermata.agent.kotlin.weaving.KotlinHook;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Makes a {@code TestCoroutineScheduler} a view of the test's own scheduler, which has the queue and the clock, from when a captured test
 * first runs or advances it. One that nobody advances stays kotlinx's, and so runs nothing, as without capturing.
 */
final class SchedulerCapture {
    private final JobRegistry jobs;
    private final DispatcherCapture dispatchers;
    private final Set<TestCapture> open;

    SchedulerCapture(JobRegistry jobs, DispatcherCapture dispatchers, Set<TestCapture> open) {
        this.jobs = jobs;
        this.dispatchers = dispatchers;
        this.open = open;
    }

    void beginRunTest(KotlinxControls controls, Object scope) {
        JobOwner caller = CapturedOwners.ofCaller(ThreadTurns.current());
        TestCapture test = caller == null ? null : caller.captured;
        BooleanSupplier hasEnded = () -> controls.kotlinx.isCompleted(scope);
        if (test != null && test.ask("beginRunTest", scope, hasEnded) instanceof Runnable onEnd) {
            takeOver(controls, test, controls.schedulerOf(scope));
            test.beginsRunTest = Thread.currentThread();
            controls.onCompletion(scope, onEnd);
        }
    }

    /**
     * On an unconfined test dispatcher the body would go on wherever it was resumed, such as on a thread of IO. There it could not
     * advance the clock. Returns its test if that is about to happen.
     */
    @Nullable
    TestCapture testOfStrayBody(KotlinxControls controls, Object context) {
        Object job = dispatchers.coroutineOf(controls, context);
        TestCapture test = job != null && JobKinds.of(job, controls.kotlinx).equals(JobKinds.TEST)
                ? jobs.of(job).jobOwner.captured
                : null;
        return test != null && Boolean.FALSE.equals(test.ask("isOnMain")) ? test : null;
    }

    boolean bringBodyBack(KotlinxControls controls, Object context, Runnable block) {
        TestCapture test = testOfStrayBody(controls, context);
        return test != null && addEvent(controls, test, context, block, 0, false) != null;
    }

    /** What kotlinx has queued on it so far moves to the test's scheduler. */
    private static void takeOver(KotlinxControls controls, TestCapture test, Object scheduler) {
        long ownTime = controls.timeOf(scheduler);
        if (test.ask("currentTime") instanceof Long now) {
            test.startMillis.putIfAbsent(scheduler, now - ownTime);
        }
        // Each time, since another thread may have been adding one just as the scheduler was taken over.
        for (KotlinxControls.Event event : controls.takeEvents(scheduler)) {
            // A timeout is its own task, and can no longer be taken back through kotlinx's handle.
            boolean isTimeout = JobKinds.isTimeout(event.task());
            Runnable dispose =
                    schedule(test, null, null, !event.isForeground(), event.task(), event.time() - ownTime, isTimeout);
            if (isTimeout && dispose != null) {
                controls.onCompletion(event.task(), dispose);
            }
        }
    }

    /** The first value is kotlinx's scheduler. Returns null to leave the call to that. */
    @Nullable
    Object answer(KotlinxControls controls, KotlinHook hook, @Nullable Object[] values) {
        Object scheduler = requireNonNull(values[0]);
        TestCapture test = testOf(scheduler);
        boolean advances = hook != KotlinHook.CURRENT_TIME && hook != KotlinHook.ADD_EVENT;
        // runTest will use the scheduler of Main.
        boolean isMains = hook == KotlinHook.ADD_EVENT && controls.isMain(controls.kotlinx.dispatcherIn(values[4]));
        if (test != null && (advances || isMains)) {
            takeOver(controls, test, scheduler);
        }
        Long start = test == null ? null : test.startMillis.get(scheduler);
        if (test == null || start == null) {
            return null;
        }
        return switch (hook) {
            case CURRENT_TIME -> test.ask("currentTime") instanceof Long now ? now - start : null;
            case ADD_EVENT -> addEvent(controls, test, values);
            case RUN_CURRENT -> test.ask("runCurrent");
            case ADVANCE_BY_MILLIS -> advanceBy(test, (Long) requireNonNull(values[1]));
            case ADVANCE_BY_DURATION -> advanceBy(test, millisOf((Long) requireNonNull(values[1])));
            // Before 1.7, runTest itself calls this to run the test, and a poller would keep it from returning.
            case ADVANCE_UNTIL_IDLE -> test.ask(isRunner(test) ? "runBody" : "advanceUntilIdle");
            case RUN_NEXT_EVENT -> test.ask("runBody") == null ? null : (Object) false;
            case RUN_LAST_EVENTS -> test.ask("endRunTest");
            default -> throw new IllegalArgumentException(hook.name());
        };
    }

    private @Nullable TestCapture testOf(Object scheduler) {
        JobOwner caller = CapturedOwners.ofCaller(ThreadTurns.current());
        TestCapture own = caller == null ? null : caller.captured;
        if (own != null && own.startMillis.containsKey(scheduler)) {
            return own;
        }
        // Any thread may resume a coroutine on it, even that of another test.
        return open.stream()
                .filter(test -> test.startMillis.containsKey(scheduler))
                .findAny()
                .orElse(own);
    }

    private static boolean isRunner(TestCapture test) {
        KotlinJobNote running = ThreadTurns.current().top().coroutine;
        return running != null && running.equals(test.runner);
    }

    /** kotlinx has its own words for a negative time. */
    private static @Nullable Object advanceBy(TestCapture test, long millis) {
        return millis < 0 ? null : test.ask("advanceTimeBy", millis);
    }

    /** The lowest bit of Kotlin's Duration says whether the others count milliseconds or nanoseconds. */
    private static long millisOf(long duration) {
        return (duration & 1) == 1 ? duration >> 1 : Math.floorDiv(duration >> 1, 1_000_000);
    }

    private @Nullable Object addEvent(KotlinxControls controls, TestCapture test, @Nullable Object[] values) {
        long millis = (Long) requireNonNull(values[2]);
        boolean isTimeout = millis > 0 && ThreadTurns.current().top().call != KotlinHook.DELAY;
        Runnable dispose = millis < 0
                ? null
                : addEvent(
                        controls,
                        test,
                        requireNonNull(values[4]),
                        (Runnable) requireNonNull(values[3]),
                        millis,
                        isTimeout);
        return dispose == null ? null : controls.handle(dispose);
    }

    private @Nullable Runnable addEvent(
            KotlinxControls controls, TestCapture test, Object context, Runnable task, long millis, boolean isTimeout) {
        return schedule(
                test,
                dispatchers.coroutineOf(controls, context),
                controls.isMain(controls.kotlinx.dispatcherIn(context)) ? "MAIN" : null,
                controls.isBackground(context),
                task,
                millis,
                isTimeout);
    }

    private static @Nullable Runnable schedule(
            TestCapture test,
            @Nullable Object job,
            @Nullable String queue,
            boolean isBackground,
            Runnable task,
            long millis,
            boolean isTimeout) {
        // Nothing runs what is left on a test dispatcher.
        Consumer<Runnable> afterTheTest = left -> {};
        return (Runnable) test.ask("schedule", job, "TEST", queue, isBackground, task, millis, isTimeout, afterTheTest);
    }
}
