package dev.fermata.agent.kotlin;

import static java.util.Objects.requireNonNull;

import dev.fermata.agent.eventloops.LoopRecognizer;
import dev.fermata.agent.hooks.blocking.BlockingCallRelay;
import dev.fermata.internal.blocking.BlockingCallTracker;
import dev.fermata.probes.internal.model.Frames;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Decides whether a coroutine may block where it runs, and reports the calls that may not. */
final class KotlinBlockingPolicy implements BlockingCallTracker.Policy<CoroutineTurn> {
    private static final int MAX_DESCENDANTS_SEEN = 100;
    private static final String TIMER_THREAD = "kotlinx.coroutines.DefaultExecutor";

    private final JobRegistry jobs;
    private final DispatcherTable dispatchers;
    private final KotlinEventWriter events;

    final BlockingCallRelay.Target calls = new BlockingCallRelay.Target(this::began, this::ended);

    /** The names of the dispatchers that the user has said are for blocking. */
    volatile Set<String> marked = Set.of();

    KotlinBlockingPolicy(JobRegistry jobs, DispatcherTable dispatchers, KotlinEventWriter events) {
        this.events = events;
        this.jobs = jobs;
        this.dispatchers = dispatchers;
    }

    void began(@Nullable String sort) {
        CoroutineTurn turn = ThreadTurns.runningHere();
        if (turn != null) {
            BlockingCallTracker<CoroutineTurn> call = turn.blockingCall;
            if (call == null) {
                call = new BlockingCallTracker<>(turn, this);
                turn.blockingCall = call;
            }
            call.began(sort);
        }
    }

    /** Whether the call that has just begun on this thread is some coroutine's finding, or is on a dispatcher that the user has marked. */
    boolean hasVerdictHere() {
        CoroutineTurn turn = ThreadTurns.runningHere();
        BlockingCallTracker<CoroutineTurn> call = turn == null ? null : turn.blockingCall;
        if (turn == null || call == null) {
            return false;
        }
        DispatcherTable.Entry dispatcher = dispatcherOf(turn);
        return call.underWay() != null || (dispatcher != null && isMarked(dispatcher));
    }

    private boolean isMarked(DispatcherTable.Entry dispatcher) {
        return marked.contains(dispatcher.name()) || marked.contains(dispatcher.base.name());
    }

    void ended() {
        CoroutineTurn turn = ThreadTurns.runningHere();
        BlockingCallTracker<CoroutineTurn> call = turn == null ? null : turn.blockingCall;
        if (call != null) {
            call.ended();
        }
    }

    @Override
    public boolean counts(CoroutineTurn turn, String sort) {
        CoroutineTurn lender = lenderThatMustNotBlock(turn);
        return lender != null && !isBodysRight(lender, sort) && !mayStandInForIo(lender, sort);
    }

    @Override
    public void report(CoroutineTurn turn, List<Object> call) {
        KotlinJobNote coroutine = requireNonNull(turn.coroutine);
        Object job = coroutine.get();
        if (job != null) {
            coroutine.jobOwner.report("BLOCKED", job, call);
        }
    }

    @Override
    public boolean recordBeginning(CoroutineTurn turn, String sort) {
        return turn.inScheduler == 0 && events.blocked(turn, sort);
    }

    @Override
    public void recordEnd(CoroutineTurn turn, String sort, long nanos) {
        events.unblocked(turn, sort, nanos);
    }

    DispatcherTable.@Nullable Entry dispatcherOf(CoroutineTurn turn) {
        Object job = requireNonNull(turn.coroutine).get();
        KotlinxBinding kotlinx = job == null ? null : jobs.copyOf(job);
        return kotlinx == null ? null : dispatchers.in(kotlinx.contextOf(turn.frame), kotlinx);
    }

    boolean mustNotBlock(CoroutineTurn turn) {
        return lenderThatMustNotBlock(turn) != null;
    }

    /**
     * The turn whose thread this really is, or null if blocking does no harm. A coroutine that runs in place on another's
     * thread does none if that one may block.
     */
    private @Nullable CoroutineTurn lenderThatMustNotBlock(CoroutineTurn start) {
        for (CoroutineTurn turn = start; ; ) {
            DispatcherTable.Entry dispatcher = dispatcherOf(turn);
            CoroutineTurn host = turn.hostingTurn();
            Thread thread = turn.thread;
            if (thread == null || start.inScheduler > 0 || (dispatcher != null && isMarked(dispatcher))) {
                return null;
            }
            // Started in place by a plain thread, it is not yet on any pool's. Main's and a library's callers are on
            // theirs.
            boolean mayBeOnPool = !turn.undispatched || host != null;
            boolean counts = switch (dispatcher == null ? DispatcherTable.Sort.UNCONFINED : dispatcher.sort) {
                case FOR_BLOCKING -> false;
                // Nothing is known of a thread that is no coroutine's, except of kotlinx's one timer.
                case UNCONFINED -> host != null || thread.getName().startsWith(TIMER_THREAD);
                // Inside a coroutine, runBlocking itself is the call that is judged.
                case RUN_BLOCKING -> !turn.underRunBlocking;
                case DEFAULT -> mayBeOnPool;
                case EXECUTOR -> mayBeOnPool && !thread.getClass().getName().equals("java.lang.VirtualThread");
                case SCHEDULER -> LoopRecognizer.markedKindOf(thread) != null;
                case NOT_FOR_BLOCKING, TEST -> true;
            };
            boolean borrows =
                    turn.undispatched || dispatcher == null || dispatcher.sort == DispatcherTable.Sort.UNCONFINED;
            if (!counts || host == null || !borrows) {
                return counts ? turn : null;
            }
            turn = host;
        }
    }

    /**
     * The caller of runBlocking has given its thread up, so the body may do I/O, and may wait if that holds up no child.
     * A test's body may read its fixtures, also where a framework has moved it to another dispatcher.
     */
    private boolean isBodysRight(CoroutineTurn turn, String sort) {
        KotlinJobNote coroutine = requireNonNull(turn.coroutine);
        Object job = coroutine.get();
        DispatcherTable.Entry dispatcher = dispatcherOf(turn);
        if (job == null || dispatcher == null || sort.equals("sleep")) {
            return false;
        }
        String kind = JobKinds.of(job, jobs.copyOf(job));
        if (kind.equals(JobKinds.RUN_BLOCKING) && dispatcher.sort == DispatcherTable.Sort.RUN_BLOCKING) {
            return BlockingCallTracker.isIo(sort) || !sharesWithDescendant(job, dispatcher);
        }
        return BlockingCallTracker.isIo(sort)
                && (kind.equals(JobKinds.TEST)
                        || (kind.equals(JobKinds.RUN_BLOCKING)
                                && !coroutine.jobOwner.inCharge().isProcess()))
                && (dispatcher.sort == DispatcherTable.Sort.TEST || isMovedByLibrary(coroutine));
    }

    private boolean isMovedByLibrary(KotlinJobNote coroutine) {
        boolean moved = false;
        for (Object level : coroutine.levels()) {
            if (JobKinds.hasOwnDispatcher(level)) {
                Object caller = jobs.copyOf(level).callerOfScope(level);
                moved = caller != null
                        && !Frames.isUsers(caller.getClass().getName().concat(".invokeSuspend"));
            }
        }
        return moved;
    }

    /** Nothing tells whether a test dispatcher was injected for IO or for Default. A sleep stops the test's only thread in either case. */
    private boolean mayStandInForIo(CoroutineTurn turn, String sort) {
        DispatcherTable.Entry dispatcher = dispatcherOf(turn);
        Object job = requireNonNull(turn.coroutine).innermost.get();
        if (job == null || dispatcher == null || dispatcher.sort != DispatcherTable.Sort.TEST || sort.equals("sleep")) {
            return false;
        }
        KotlinxBinding kotlinx = jobs.copyOf(job);
        for (Object above = job; above != null; above = kotlinx.parentOf(above)) {
            if (JobKinds.of(above, kotlinx).equals("withContext")) {
                return true;
            }
        }
        return BlockingCallTracker.isIo(sort) && !dispatcher.base.isMadeByRunTest;
    }

    private boolean sharesWithDescendant(Object root, DispatcherTable.Entry dispatcher) {
        KotlinxBinding kotlinx = jobs.copyOf(root);
        // Only so many are looked at, since this is asked at every wait of the body's.
        int left = MAX_DESCENDANTS_SEEN;
        Deque<Object> pending = new ArrayDeque<>(kotlinx.childrenOf(root, left));
        for (Object job = pending.poll(); job != null && left-- > 0; job = pending.poll()) {
            if (!kotlinx.isScope(job)
                    && kotlinx.isActive(job)
                    && dispatcher.equals(dispatchers.in(kotlinx.contextOf(job), kotlinx))) {
                return true;
            }
            pending.addAll(kotlinx.childrenOf(job, left - pending.size()));
        }
        return false;
    }
}
