package dev.fermata.agent.kotlin;

import static java.util.Objects.requireNonNull;

import dev.fermata.agent.hooks.CallRelay;
import dev.fermata.agent.hooks.KotlinHook;
import java.lang.ref.WeakReference;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Keeps the adapter's notes in step with what the hooks say, and passes on the events that the rules judge. */
final class HookListener {
    private final Jobs jobs;
    private final DispatcherTable dispatchers;
    private final MutexHolders mutexes;
    private final BlockingJudge blocking;
    private final CallRelay relay;
    private final Consumer<Object> onTestGivenUp;
    volatile boolean recordsLaunchSites;

    HookListener(
            Jobs jobs,
            DispatcherTable dispatchers,
            MutexHolders mutexes,
            BlockingJudge blocking,
            CallRelay relay,
            Consumer<Object> onTestGivenUp) {
        this.jobs = jobs;
        this.dispatchers = dispatchers;
        this.mutexes = mutexes;
        this.blocking = blocking;
        this.relay = relay;
        this.onTestGivenUp = onTestGivenUp;
    }

    /** Whatever {@link #exit} undoes is done before anything that can throw. */
    void enter(KotlinHook hook, @Nullable Object first, @Nullable Object second) {
        switch (hook) {
            case RESUME -> resume(requireNonNull(first), second);
            case SUSPEND -> suspend(requireNonNull(first));
            case JOB_MADE -> jobMade(requireNonNull(first), second);
            case SCOPE_MADE -> scopeMade(requireNonNull(first));
            case START -> start(requireNonNull(first), ((Enum<?>) requireNonNull(second)).name());
            case JOB_ENDED -> jobs.ended(requireNonNull(first));
            case RUN_BLOCKING -> {
                relay.beganInKotlin();
                blocking.began("runBlocking");
            }
            case UNCAUGHT -> uncaught(first, second);
            case UNCLAIMED -> unclaimed(requireNonNull(first), second);
            case RESULT_WANTED -> {
                // Before 1.9, join installs an ordinary completion handler, but it shows nobody the failure.
                if (ThreadTurns.current().top.call != KotlinHook.JOIN) {
                    resultWanted(first);
                }
            }
            case UNLOCK -> mutexes.unlocking(requireNonNull(first));
            case TEST_GIVEN_UP -> onTestGivenUp.accept(requireNonNull(first));
            default -> enterCall(hook, first);
        }
    }

    void exit(KotlinHook hook) {
        switch (hook) {
            case RESUME, START -> ThreadTurns.current().leave();
            case RUN_BLOCKING -> {
                try {
                    blocking.ended();
                } finally {
                    relay.endedInKotlin();
                }
            }
            default -> leaveCall();
        }
    }

    private void resume(Object frame, @Nullable Object result) {
        ThreadTurns here = ThreadTurns.current();
        here.top.passes++;
        // A frame with no job, such as a sequence's, is part of whatever runs it.
        Object job = jobs.copies.jobOf(frame, true);
        if (job == null) {
            return;
        }
        Kotlinx kotlinx = jobs.copyOf(job);
        Tracked level = jobs.of(job);
        Suspension ended = level.owner.suspension;
        Object failure = kotlinx.failureIn(result);
        Turn turn = here.begin(level.owner, frame, false);
        turn.toldOfCancellation = failure instanceof CancellationException;
        Object mutex = ended != null && ended.call == KotlinHook.LOCK && failure == null ? ended.subject() : null;
        if (mutex != null) {
            mutexes.locked(mutex, level.owner);
        }
        if (!level.hasMetDispatcher && turn.hostingTurn() == null) {
            level.hasMetDispatcher = true;
            Optional.ofNullable(dispatchers.in(kotlinx.contextOf(frame), kotlinx))
                    .ifPresent(DispatcherTable::learnThreadName);
        }
    }

    /**
     * Each frame that called an intrinsic says so as the stack unwinds, the innermost first. By then another thread may
     * have resumed the coroutine, so a later turn's word stands.
     */
    private void suspend(Object frame) {
        Turn turn = ThreadTurns.current().top;
        Object job = frame == turn.frame ? null : jobs.copies.jobOf(frame, true);
        Tracked coroutine = frame == turn.frame ? turn.coroutine : job == null ? null : jobs.of(job).owner;
        if (coroutine != null) {
            turn.callSuspended = true;
            coroutine.noteSuspension(new Suspension(
                    frame,
                    coroutine.equals(turn.coroutine) ? turn.number : coroutine.turns,
                    turn.call,
                    turn.callSubject));
        }
    }

    private void enterCall(KotlinHook call, @Nullable Object subject) {
        Turn turn = ThreadTurns.current().top;
        if (turn.callDepth++ == 0) {
            turn.call = call;
            turn.callSubject = call == KotlinHook.YIELD || call == KotlinHook.AWAIT_CANCELLATION ? null : subject;
            turn.callSuspended = false;
        }
        if (call == KotlinHook.AWAIT_ALL && subject != null) {
            Object job = turn.coroutine == null ? null : turn.coroutine.get();
            Kotlinx kotlinx = job != null ? jobs.copyOf(job) : jobs.copies.beside(subject);
            if (kotlinx != null) {
                kotlinx.awaitedBy(subject).forEach(this::resultWanted);
            }
        }
    }

    private void leaveCall() {
        Turn turn = ThreadTurns.current().top;
        if (turn.callDepth > 0 && --turn.callDepth == 0) {
            Object subject = turn.callSubject;
            boolean tookLock = turn.call == KotlinHook.LOCK && !turn.callSuspended;
            turn.call = null;
            turn.callSubject = null;
            if (tookLock && subject != null && turn.coroutine != null) {
                mutexes.locked(subject, turn.coroutine);
            }
        }
    }

    private void jobMade(Object job, @Nullable Object parent) {
        Kotlinx kotlinx = jobs.copies.ofJob(job);
        if (kotlinx != null && !kotlinx.isScope(job)) {
            jobs.made(job, kotlinx);
            ThreadTurns.current().top.inactiveParent = parent != null
                            && kotlinx.isJob(parent)
                            && !kotlinx.isActive(parent)
                    ? new WeakReference<>(parent)
                    : null;
        }
    }

    private void scopeMade(Object scope) {
        Kotlinx kotlinx = jobs.copies.ofJob(scope);
        if (kotlinx != null) {
            jobs.made(scope, kotlinx);
        }
    }

    private void start(Object job, String mode) {
        ThreadTurns here = ThreadTurns.current();
        Turn maker = here.top;
        maker.passes++;
        Object parent = maker.inactiveParent == null ? null : maker.inactiveParent.get();
        maker.inactiveParent = null;
        Kotlinx kotlinx = jobs.copies.ofJob(job);
        if (kotlinx == null) {
            return;
        }
        if (recordsLaunchSites) {
            jobs.of(job).launchSite = new Throwable();
        }
        if (mode.equals("UNDISPATCHED")) {
            here.begin(jobs.of(job).owner, job, true);
        } else if (parent != null
                && !mode.equals("ATOMIC")
                && kotlinx.isCancelled(job)
                && couldHaveKnown(maker, kotlinx)) {
            jobs.watchOfCaller().report("LAUNCHED_IN_ENDED_SCOPE", job, parent);
        }
    }

    /** A maker that has been cancelled, but not yet told, is in an ordinary race with its own end. */
    private static boolean couldHaveKnown(Turn maker, Kotlinx kotlinx) {
        return maker.coroutine == null
                || maker.toldOfCancellation
                || maker.coroutine.levels().stream()
                        .noneMatch(level -> kotlinx.isJob(level) && kotlinx.isCancelled(level));
    }

    private void uncaught(@Nullable Object context, @Nullable Object failure) {
        Object job = jobs.copies.jobOf(context, false);
        if (job != null) {
            jobs.of(job).watch.report("UNCAUGHT_FAILURE", job, failure);
        }
    }

    private void unclaimed(Object job, @Nullable Object failure) {
        if (JobKinds.isAsync(job) && jobs.copies.ofJob(job) != null) {
            Tracked tracked = jobs.of(job);
            // Somebody may have been waiting for one that is older than the agent.
            if (!tracked.resultWanted && tracked.createdNanos != Tracked.UNKNOWN_AGE) {
                tracked.watch.report("UNCLAIMED_FAILURE", job, failure);
            }
        }
    }

    /**
     * A job is cancelled before its failure is judged. So either that sees the flag, or this sees the cancellation and
     * says that the failure was read, which the rule takes in either order.
     */
    private void resultWanted(@Nullable Object job) {
        Kotlinx kotlinx = job != null && JobKinds.isAsync(job) ? jobs.copies.ofJob(job) : null;
        if (job == null || kotlinx == null) {
            return;
        }
        if (!kotlinx.isCompleted(job)) {
            jobs.of(job).resultWanted = true;
        }
        if (kotlinx.isCancelled(job)) {
            jobs.watchOfCaller().report("FAILURE_READ", job, null);
        }
    }
}
