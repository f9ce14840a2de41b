package dev.fermata.agent.kotlin;

import static java.util.Objects.requireNonNull;

import dev.fermata.agent.hooks.blocking.BlockingCallRelay;
import dev.fermata.agent.kotlin.weaving.KotlinHook;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/** Keeps the adapter's notes in step with what the hooks say, and passes on the events that the rules judge. */
final class KotlinHookListener {
    private final JobRegistry jobs;
    private final DispatcherTable dispatchers;
    private final MutexHolders mutexes;
    private final KotlinBlockingPolicy blocking;
    private final BlockingCallRelay relay;
    private final LogicalStacks stacks;
    private final KotlinEventWriter events;

    /** The process's owner, and those of the tests under way. */
    private final Set<JobOwner> jobOwners;

    volatile boolean recordsLaunchSites;

    KotlinHookListener(
            JobRegistry jobs,
            DispatcherTable dispatchers,
            MutexHolders mutexes,
            KotlinBlockingPolicy blocking,
            BlockingCallRelay relay,
            LogicalStacks stacks,
            KotlinEventWriter events,
            Set<JobOwner> jobOwners) {
        this.jobs = jobs;
        this.dispatchers = dispatchers;
        this.mutexes = mutexes;
        this.blocking = blocking;
        this.relay = relay;
        this.stacks = stacks;
        this.events = events;
        this.jobOwners = jobOwners;
    }

    /** Whatever {@link #exit} undoes is done before anything that can throw. */
    void enter(KotlinHook hook, @Nullable Object first, @Nullable Object second) {
        switch (hook) {
            case RESUME -> resume(requireNonNull(first), second);
            case SUSPEND -> suspend(requireNonNull(first));
            case JOB_MADE, BRIDGE_MADE -> jobMade(requireNonNull(first), second);
            case SCOPE_MADE -> scopeMade(requireNonNull(first));
            case START -> start(requireNonNull(first), ((Enum<?>) requireNonNull(second)).name());
            case ENTER_SCOPE -> enterScope(requireNonNull(first));
            case AWAITS_BLOCK -> {
                if (Boolean.FALSE.equals(first)) {
                    goOn(ThreadTurns.current().top());
                }
            }
            case BODY_ENDED -> bodyEnded(requireNonNull(first), second);
            case JOB_ENDED -> events.jobEnded(jobs.ended(requireNonNull(first)), first);
            case WAKE -> {
                if (events.isOn()) {
                    events.woken(requireNonNull(first));
                }
            }
            case CANCELLING -> {
                if (events.isOn() && second instanceof Throwable cause) {
                    events.cancelling(requireNonNull(first), cause);
                }
            }
            case RUN_BLOCKING -> {
                ThreadTurns.current().top().inRunBlocking++;
                relay.beganForAllBut(blocking.calls, "kotlinx");
                blocking.began("runBlocking");
            }
            case UNCAUGHT -> uncaught(first, second);
            case UNCLAIMED -> unclaimed(requireNonNull(first), second);
            case RESULT_WANTED -> {
                // Before 1.9, join installs an ordinary completion handler, but it shows nobody the failure.
                if (ThreadTurns.current().top().call != KotlinHook.JOIN) {
                    resultWanted(first);
                }
            }
            case UNLOCK -> mutexes.unlocking(requireNonNull(first));
            case TEST_GIVEN_UP -> tellAll("TEST_GIVEN_UP", requireNonNull(first));
            case TEST_DISPATCHER_MADE -> testDispatcherMade(requireNonNull(first));
            default -> enterCall(hook, first);
        }
    }

    void exit(KotlinHook hook) {
        switch (hook) {
            case RESUME, START, ENTER_SCOPE -> {
                CoroutineTurn ended = ThreadTurns.current().leave();
                if (ended != null) {
                    events.ended(ended);
                }
            }
            case RUN_BLOCKING -> {
                try {
                    blocking.ended();
                } finally {
                    // Only now, or the report's stack would end at this call's event loop.
                    ThreadTurns.current().top().inRunBlocking--;
                    relay.endedForAllBut(blocking.calls);
                }
            }
            default -> leaveCall();
        }
    }

    private void resume(Object frame, @Nullable Object result) {
        ThreadTurns here = ThreadTurns.current();
        here.top().passes++;
        // A frame with no job, such as a sequence's, is part of whatever runs it.
        KotlinJobNote level = jobs.ofFrame(frame, here.top());
        Object job = level == null ? null : level.get();
        if (level == null || job == null) {
            here.top().noteJoblessPass();
            return;
        }
        SuspensionPoint ended = level.owner.hasWaitedForLock || events.isOn() ? level.owner.suspension() : null;
        CoroutineTurn turn = here.begin(level.owner, frame, false);
        KotlinxBinding kotlinx = jobs.copyOf(job);
        Object failure = kotlinx.failureIn(result);
        turn.toldOfCancellation = failure instanceof CancellationException && kotlinx.isCancelled(job);
        Object mutex = ended != null && ended.call == KotlinHook.LOCK && failure == null ? ended.subject() : null;
        if (mutex != null) {
            mutexes.locked(mutex, level.owner);
        }
        if (!level.hasMetDispatcher && turn.hostingTurn() == null) {
            level.hasMetDispatcher = true;
            ClassLoader loader = frame.getClass().getClassLoader();
            if (!here.lastWarmLoader.refersTo(loader) && stacks.warmUp(frame, kotlinx)) {
                here.lastWarmLoader = new WeakReference<>(loader);
            }
            Object dispatcher = kotlinx.dispatcherIn(kotlinx.contextOf(frame));
            if (dispatcher != null && !here.lastDispatcher.refersTo(dispatcher)) {
                here.lastDispatcher = dispatchers.meet(dispatcher, kotlinx);
            }
        }
        events.began(turn, ended, kotlinx);
    }

    /** Each frame that called an intrinsic says so as the stack unwinds. The first is the innermost, and its word stands. */
    private void suspend(Object frame) {
        CoroutineTurn turn = ThreadTurns.current().top();
        turn.callSuspended = true;
        if (turn.suspension != null && !turn.suspension.presumed) {
            return;
        }
        KotlinJobNote level = frame == turn.frame ? turn.coroutine : jobs.ofFrame(frame, turn);
        if (level != null) {
            KotlinJobNote coroutine = level.owner;
            CoroutineTurn own = coroutine.equals(turn.coroutine) ? turn : coroutine.latestTurn;
            SuspensionPoint standing = coroutine.suspensionIn(own);
            if (standing == null || standing.presumed) {
                coroutine.noteSuspension(
                        own, new SuspensionPoint(coroutine, frame, false, turn.call, turn.callSubject));
            }
        }
    }

    private void enterCall(KotlinHook call, @Nullable Object subject) {
        CoroutineTurn turn = ThreadTurns.current().top();
        if (turn.callDepth++ == 0) {
            turn.call = call;
            turn.callSubject = call == KotlinHook.YIELD || call == KotlinHook.AWAIT_CANCELLATION ? null : subject;
            turn.callSuspended = false;
            goOn(turn);
        }
        if (call == KotlinHook.AWAIT_ALL && subject != null) {
            Object job = turn.coroutine == null ? null : turn.coroutine.get();
            KotlinxBinding kotlinx = job != null ? jobs.copyOf(job) : jobs.copies.beside(subject);
            if (kotlinx != null) {
                kotlinx.awaitedBy(subject).forEach(this::resultWanted);
            }
        }
    }

    private void goOn(CoroutineTurn turn) {
        if (turn.goOn()) {
            events.wentOn(turn);
        }
    }

    private void leaveCall() {
        CoroutineTurn turn = ThreadTurns.current().top();
        if (turn.callDepth > 0 && --turn.callDepth == 0) {
            Object subject = turn.callSubject;
            boolean tookLock = turn.call == KotlinHook.LOCK && !turn.callSuspended && !turn.runsJoblessCode();
            turn.call = null;
            turn.callSubject = null;
            if (tookLock && subject != null && turn.coroutine != null) {
                mutexes.locked(subject, turn.coroutine);
            }
        }
    }

    private void jobMade(Object job, @Nullable Object parent) {
        KotlinxBinding kotlinx = jobs.copies.ofJob(job);
        if (kotlinx != null && !kotlinx.isScope(job)) {
            ThreadTurns here = ThreadTurns.current();
            jobs.made(job, parent, kotlinx, here);
            here.top().inactiveParent = parent != null && kotlinx.isJob(parent) && !kotlinx.isActive(parent)
                    ? new WeakReference<>(parent)
                    : null;
        }
    }

    private void testDispatcherMade(Object dispatcher) {
        KotlinxBinding kotlinx =
                ThreadTurns.current().top().call == KotlinHook.MAKE_TEST_SCOPE ? jobs.copies.beside(dispatcher) : null;
        if (kotlinx != null) {
            dispatchers.of(dispatcher, kotlinx).isMadeByRunTest = true;
        }
    }

    private void scopeMade(Object scope) {
        KotlinxBinding kotlinx = jobs.copies.ofJob(scope);
        if (kotlinx != null) {
            jobs.made(scope, null, kotlinx, ThreadTurns.current());
        }
    }

    /** A block is part of its caller's turn, unless the caller has no job with a body, as in a suspending {@code main} or under {@code zip}. */
    private void enterScope(Object scope) {
        ThreadTurns here = ThreadTurns.current();
        CoroutineTurn caller = here.top();
        caller.passes++;
        KotlinJobNote owner = jobs.copies.ofJob(scope) == null ? null : jobs.of(scope, caller).owner;
        if (owner != null && !owner.equals(caller.coroutine)) {
            events.began(here.begin(owner, scope, true), null, jobs.copyOf(scope));
        }
    }

    private void start(Object job, String mode) {
        ThreadTurns here = ThreadTurns.current();
        CoroutineTurn maker = here.top();
        maker.passes++;
        Object parent = maker.inactiveParent == null ? null : maker.inactiveParent.get();
        maker.inactiveParent = null;
        if (events.isOn()) {
            events.launched(job, mode.equals("LAZY"));
        }
        boolean isPlainLaunch = parent == null && !recordsLaunchSites && !mode.equals("UNDISPATCHED");
        KotlinxBinding kotlinx = isPlainLaunch ? null : jobs.copies.ofJob(job);
        if (kotlinx == null) {
            return;
        }
        if (recordsLaunchSites) {
            jobs.of(job).launchSite = new Throwable().getStackTrace();
        }
        if (mode.equals("UNDISPATCHED")) {
            events.began(here.begin(jobs.of(job).owner, job, true), null, kotlinx);
        } else if (parent != null
                && !mode.equals("ATOMIC")
                && kotlinx.isCancelled(job)
                && couldHaveKnown(maker, parent, kotlinx)) {
            jobs.ownerOf(here).report("LAUNCHED_IN_ENDED_SCOPE", job, parent);
        }
    }

    /**
     * A maker that has been cancelled, but not yet told, is in an ordinary race with its own end. So is a listener that
     * a coroutine has registered, and will remove as it ends.
     */
    private static boolean couldHaveKnown(CoroutineTurn maker, Object parent, KotlinxBinding kotlinx) {
        if (maker.coroutine == null) {
            return !kotlinx.hasBody(parent);
        }
        return maker.toldOfCancellation
                || maker.coroutine.levels().stream()
                        .noneMatch(level -> kotlinx.isJob(level) && isOrWillBeCancelled(level, kotlinx));
    }

    /** A cancellation spreads downwards, one child at a time. */
    private static boolean isOrWillBeCancelled(Object job, KotlinxBinding kotlinx) {
        for (Object each = job; each != null; each = kotlinx.parentOf(each)) {
            if (kotlinx.isCancelled(each)) {
                return true;
            }
        }
        return false;
    }

    private void bodyEnded(Object job, @Nullable Object result) {
        KotlinxBinding kotlinx = jobs.copies.ofJob(job);
        Object failure = kotlinx == null ? null : kotlinx.failureIn(result);
        if (events.isOn() && failure instanceof Throwable thrown) {
            events.bodyThrew(job, thrown);
        }
        if (kotlinx != null
                && failure instanceof CancellationException timeout
                && timeout.getClass().getName().equals("kotlinx.coroutines.TimeoutCancellationException")
                && JobKinds.isLaunch(job)
                && kotlinx.isActive(job)) {
            // The frame that was resumed with it still names the call that has timed out.
            List<String> stack = stacks.inHookFrom(ThreadTurns.current().top().frame, kotlinx);
            jobs.of(job).jobOwner.report("TIMEOUT_ESCAPED", job, List.of(String.valueOf(timeout.getMessage()), stack));
        }
    }

    private void uncaught(@Nullable Object context, @Nullable Object failure) {
        Object job = jobs.copies.jobOf(context, false);
        if (job != null) {
            jobs.of(job).jobOwner.report("UNCAUGHT_FAILURE", job, failure);
        }
    }

    private void unclaimed(Object job, @Nullable Object failure) {
        if (JobKinds.isAsync(job) && jobs.copies.ofJob(job) != null) {
            KotlinJobNote note = jobs.of(job);
            // Somebody may have been waiting for one that is older than the agent.
            if (!note.resultWanted && note.createdNanos != KotlinJobNote.UNKNOWN_AGE) {
                note.jobOwner.report("UNCLAIMED_FAILURE", job, failure);
            }
        }
    }

    /**
     * A job is cancelled before its failure is judged. So either that sees the flag, or this sees the cancellation and
     * says that the failure was read, which the rule takes in either order.
     */
    private void resultWanted(@Nullable Object job) {
        KotlinxBinding kotlinx = job != null && JobKinds.isAsync(job) ? jobs.copies.ofJob(job) : null;
        if (job == null || kotlinx == null) {
            return;
        }
        if (!kotlinx.isCompleted(job)) {
            jobs.of(job).resultWanted = true;
        }
        if (kotlinx.isCancelled(job)) {
            tellAll("FAILURE_READ", job);
        }
    }

    /** For news that may come on any thread, about a subject whose owner is no longer known. */
    private void tellAll(String event, Object subject) {
        jobOwners.forEach(jobOwner -> jobOwner.report(event, subject, null));
    }
}
