package dev.fermata.agent.kotlin;

import static java.util.Objects.requireNonNull;

import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Sends the tasks and timers of captured coroutines to their test's scheduler. Contexts stay as they are, so code that compares its
 * dispatcher with {@code Dispatchers.IO} sees no difference, and the rules judge blocking as they do in production.
 */
final class DispatcherCapture {
    /** Where the scheduler runs a task. It knows these by name. */
    private enum Place {
        /** On the test's thread, in order. */
        MAIN,
        /** On the test's thread, in any order. */
        POOL,
        /** On the real dispatcher, with the clock held. */
        REAL,
        /** As that, but a task that is ready is handed over at once, since the executor may be shut down before its turn. */
        EXECUTOR,
        /** Wherever the scheduler is, since it only wakes a coroutine. */
        TIMER
    }

    /** A task that has had its turn in the scheduler's queue. */
    private record Released(Runnable task) implements Runnable {
        @Override
        public void run() {
            task.run();
        }
    }

    private final JobRegistry jobs;
    private final DispatcherTable dispatchers;
    private final Set<TestCapture> open;

    DispatcherCapture(JobRegistry jobs, DispatcherTable dispatchers, Set<TestCapture> open) {
        this.jobs = jobs;
        this.dispatchers = dispatchers;
        this.open = open;
    }

    /** Returns whether the dispatcher has nothing more to do. */
    boolean dispatch(KotlinxControls controls, Object dispatcher, Object context, Runnable block) {
        TestCapture test = block instanceof Released ? null : testOf(controls, dispatcher, context);
        Place place = test == null ? null : placeOf(controls, dispatcher);
        if (test == null || place == null) {
            return false;
        }
        if (schedule(test, controls, dispatcher, context, place, block, 0, false) != null) {
            return true;
        }
        if (place == Place.MAIN) {
            controls.dispatch(controls.defaultExecutor, context, block);
        }
        return place == Place.MAIN;
    }

    boolean setDelay(KotlinxControls controls, Object timers, long millis, Object continuation) {
        Object context = requireNonNull(controls.kotlinx.contextOf(continuation));
        Object dispatcher = controls.kotlinx.dispatcherIn(context);
        TestCapture test = testOf(controls, timers, context);
        Place place = test == null ? null : placeOf(controls, dispatcher);
        Runnable dispose = null;
        if (test != null && place != null && isOnTestsClock(controls, context)) {
            // In place, as on a test dispatcher, so that the coroutine keeps its timer's rank.
            Runnable wake = dispatcher == null || place == Place.TIMER
                    ? () -> controls.resume(continuation)
                    : () -> controls.resumeInPlace(continuation, dispatcher);
            dispose = schedule(test, controls, dispatcher, context, place, wake, millis, isLibrarysTimeout());
        }
        if (dispose != null) {
            controls.onCancellation(continuation, dispose);
            return true;
        }
        if (test != null && controls.isMain(timers)) {
            controls.setRealDelay(millis, continuation);
            return true;
        }
        return false;
    }

    /** Ktor limits a request with a coroutine that delays and then cancels it. */
    private static boolean isLibrarysTimeout() {
        Object frame = ThreadTurns.current().top().frame;
        return frame != null && frame.getClass().getName().startsWith("io.ktor.client.plugins.HttpTimeout");
    }

    /** Returns kotlinx's handle, or null to leave the timeout to kotlinx. */
    @Nullable
    Object setTimeout(KotlinxControls controls, Object timers, long millis, Runnable block, Object context) {
        TestCapture test = testOf(controls, timers, context);
        Runnable dispose = test == null
                        || !isOnTestsClock(controls, context)
                        || placeOf(controls, controls.kotlinx.dispatcherIn(context)) == null
                ? null
                : schedule(test, controls, null, context, Place.TIMER, block, Math.max(0, millis), true);
        return dispose != null
                ? controls.handle(dispose)
                : test != null && controls.isMain(timers) ? controls.setRealTimeout(millis, block, context) : null;
    }

    @Nullable
    Boolean mainNeedsDispatch(KotlinxControls controls, Object main, Object context) {
        TestCapture test = testOf(controls, main, context);
        return test == null ? null : !(controls.isImmediate(main) && Boolean.TRUE.equals(test.ask("isOnMain")));
    }

    @Nullable
    Object immediateMain(KotlinxControls controls, Object main) {
        ThreadTurns here = ThreadTurns.current();
        boolean wanted = CapturedOwners.ofCaller(here) != null
                || (!open.isEmpty() && jobs.ownerOf(here).isProcess());
        return wanted && !controls.isSet(main) ? controls.immediateOf(main) : null;
    }

    private boolean isOnTestsClock(KotlinxControls controls, Object context) {
        Object job = controls.kotlinx.jobIn(context);
        JobOwner owner = job == null ? null : jobs.of(job).jobOwner;
        return owner == null || owner.captured == null || owner.isCapturing();
    }

    /** Whether a test that is still running answers for the context's coroutine. */
    boolean isInOpenTest(KotlinxControls controls, Object context) {
        Object job = controls.kotlinx.jobIn(context);
        TestCapture test = job == null ? null : jobs.of(job).jobOwner.captured;
        return test != null && test.isOpen();
    }

    /** There is no real Main to fall back on. So it also serves coroutines that keep real time, or that no test owns. */
    private @Nullable TestCapture testOf(KotlinxControls controls, Object dispatcher, Object context) {
        Object job = controls.kotlinx.jobIn(context);
        ThreadTurns here = ThreadTurns.current();
        JobOwner owner = job == null ? null : jobs.of(job, here.top()).jobOwner;
        if (!controls.isMain(dispatcher)) {
            // A turn of what an earlier test has launched, as in a singleton, is the work of whoever brings it about.
            JobOwner answering = owner != null && isEndedTest(owner) ? CapturedOwners.ofCaller(here) : owner;
            return answering != null && answering.isCapturing() ? answering.captured : null;
        }
        if (controls.isSet(dispatcher)) {
            return null;
        }
        JobOwner caller = CapturedOwners.ofCaller(here);
        if (owner != null && owner.captured != null) {
            // A shared worker is no more the first test's than any other's.
            boolean isShared = owner != owner.captured.owner;
            return isShared && caller != null && caller.isCapturing() ? caller.captured : owner.captured;
        }
        return caller != null
                ? caller.captured
                : jobs.ownerOf(here).isProcess() ? open.stream().findAny().orElse(null) : null;
    }

    private static boolean isEndedTest(JobOwner owner) {
        TestCapture test = owner.captured;
        return test != null && test.owner == owner && owner.closed;
    }

    /** Null for a dispatcher that is left alone. */
    private @Nullable Place placeOf(KotlinxControls controls, @Nullable Object dispatcher) {
        if (dispatcher == null) {
            return Place.TIMER;
        }
        if (controls.isMain(dispatcher)) {
            Object replacement = controls.replacementOf(dispatcher);
            return replacement == null ? Place.MAIN : placeOf(controls, replacement) == null ? null : Place.TIMER;
        }
        DispatcherTable.Entry entry = dispatchers.of(dispatcher, controls.kotlinx);
        return switch (entry.sort) {
            case UNCONFINED -> Place.TIMER;
            // A view's limit also holds against other tests and real coroutines, so the view itself must keep it.
            case DEFAULT -> entry.base.equals(entry) ? Place.POOL : Place.REAL;
            case FOR_BLOCKING, EXECUTOR -> placeOnRealThreads(entry.base.get(), controls.kotlinx);
            case NOT_FOR_BLOCKING, SCHEDULER, RUN_BLOCKING, TEST -> null;
        };
    }

    /** An executor of the test's own may keep a task until it is told to run it, and would hold the clock all the while. */
    private static @Nullable Place placeOnRealThreads(@Nullable Object dispatcher, KotlinxBinding kotlinx) {
        if (dispatcher == null || !dispatcher.getClass().getName().endsWith(".ExecutorCoroutineDispatcherImpl")) {
            return dispatcher == null ? null : Place.REAL;
        }
        return kotlinx.peek(dispatcher, "executor") instanceof ExecutorService pool
                        && pool.getClass().getClassLoader() == null
                ? Place.EXECUTOR
                : null;
    }

    /** Returns what takes it back, or null if the test has ended. */
    private @Nullable Runnable schedule(
            TestCapture test,
            KotlinxControls controls,
            @Nullable Object dispatcher,
            Object context,
            Place place,
            Runnable task,
            long millis,
            boolean isTimeout) {
        Object real = dispatcher == null || place == Place.MAIN || place == Place.TIMER
                ? controls.defaultExecutor
                : dispatcher;
        Consumer<Runnable> onRealThread = work -> controls.dispatch(real, context, new Released(work));
        return (Runnable) test.ask(
                "schedule",
                coroutineOf(controls, context),
                place.name(),
                place == Place.MAIN ? place.name() : real == dispatcher ? queueOf(real, controls.kotlinx) : null,
                controls.isBackground(context),
                task,
                millis,
                isTimeout,
                onRealThread);
    }

    /** The dispatcher, if it runs its tasks in order. */
    private @Nullable Object queueOf(Object dispatcher, KotlinxBinding kotlinx) {
        DispatcherTable.Entry entry = dispatchers.of(dispatcher, kotlinx);
        return entry.sort == DispatcherTable.Sort.EXECUTOR || entry.suffix.contains("(1)") ? dispatcher : null;
    }

    /** The job under which dumps list the context's coroutine. */
    @Nullable
    Object coroutineOf(KotlinxControls controls, Object context) {
        Object job = controls.kotlinx.jobIn(context);
        return job == null ? null : jobs.of(job).owner.get();
    }
}
