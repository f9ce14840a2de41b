package dev.fermata.agent.kotlin;

import static java.util.Objects.requireNonNull;

import dev.fermata.agent.kotlin.weaving.KotlinHook;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Makes each {@code TestCoroutineScheduler} of a captured test a view of that test's own scheduler, which has the queue and the clock. */
final class SchedulerCapture {
    private final DispatcherCapture dispatchers;
    private final Set<TestCapture> open;

    SchedulerCapture(DispatcherCapture dispatchers, Set<TestCapture> open) {
        this.dispatchers = dispatchers;
        this.open = open;
    }

    void beginRunTest(KotlinxControls controls, Object scope) {
        JobOwner caller = CapturedOwners.ofCaller(ThreadTurns.current());
        TestCapture test = caller == null ? null : caller.captured;
        BooleanSupplier hasEnded = () -> controls.kotlinx.isCompleted(scope);
        if (test != null && test.ask("beginRunTest", scope, hasEnded) instanceof Runnable onEnd) {
            test.beginsRunTest = Thread.currentThread();
            controls.onCompletion(scope, onEnd);
        }
    }

    /** The first value is kotlinx's scheduler. Returns null to leave the call to that. */
    @Nullable
    Object answer(KotlinxControls controls, KotlinHook hook, @Nullable Object[] values) {
        Object scheduler = requireNonNull(values[0]);
        TestCapture test = testOf(scheduler);
        if (test == null || !(test.ask("currentTime") instanceof Long now)) {
            return null;
        }
        long start = test.startMillis.computeIfAbsent(scheduler, unseen -> now);
        return switch (hook) {
            case CURRENT_TIME -> now - start;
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
        Runnable task = (Runnable) requireNonNull(values[3]);
        Object context = requireNonNull(values[4]);
        if (millis < 0) {
            return null;
        }
        // Nothing runs what is left on a test dispatcher.
        Consumer<Runnable> afterTheTest = left -> {};
        boolean isTimeout = millis > 0 && ThreadTurns.current().top().call != KotlinHook.DELAY;
        Object dispose = test.ask(
                "schedule",
                dispatchers.coroutineOf(controls, context),
                "TEST",
                controls.isMain(controls.kotlinx.dispatcherIn(context)) ? "MAIN" : null,
                controls.kotlinx.element(context, controls.backgroundKey) != null,
                task,
                millis,
                isTimeout,
                afterTheTest);
        return dispose instanceof Runnable action ? controls.handle(action) : null;
    }
}
