package dev.fermata.test.internal.threads;

import static java.util.Objects.requireNonNull;

import dev.fermata.probes.internal.jvm.LockOwners;
import dev.fermata.test.internal.scheduler.Step;
import dev.fermata.test.internal.scheduler.ThreadSource;
import dev.fermata.test.internal.scheduler.VirtualScheduler;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.AbstractOwnableSynchronizer;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The waits of one run's threads, which it turns into steps and timers. It is confined to the driver, but for what says otherwise. */
final class WaitRegistry implements ThreadSource {
    /** Sockets and monitors are looked at when nothing is ready, and after so many turns, so that busy threads do not starve them. */
    private static final int TURNS_BETWEEN_LOOKS = 64;

    private static final long DYING_NANOS = TimeUnit.MILLISECONDS.toNanos(500);

    /** Something else may keep the clock still, or the others may never all wait. */
    private static final long BUSY_PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(5);

    private final RunThreads run;
    private final VirtualScheduler scheduler;
    private final StarvedTimers timers;

    /** Any thread adds to it. */
    private final Queue<ThreadWait> posted = new ConcurrentLinkedQueue<>();

    /** The waits during which a monitor is held. Replaced whole, for the thread that has the turn to read. */
    private volatile List<ThreadWait> holding = List.of();

    private final Deque<ThreadWait> continuations = new ArrayDeque<>();
    private final List<ThreadWait> atMonitors = new ArrayList<>();
    private final Set<ThreadWait> atSockets = new LinkedHashSet<>();
    private final Set<ThreadWait> atLocks = new LinkedHashSet<>();
    private final Set<ThreadWait> atOutsideThreads = new LinkedHashSet<>();
    private final Deque<ThreadWait> forIdle = new ArrayDeque<>();
    private final List<ThreadWait> busy = new ArrayList<>();
    private int turnsSinceLook;
    private boolean atEndOfTurn;

    // Since when, in real time, the clock has been kept back at this virtual time.
    private volatile long heldAtNanos = -1;
    private long heldSinceRealNanos;

    WaitRegistry(RunThreads run) {
        this.run = run;
        this.scheduler = run.scheduler;
        this.timers = new StarvedTimers(run);
    }

    void post(ThreadWait wait) {
        posted.add(wait);
    }

    /** Whether the driver would queue a thread if it looked now. The thread that has the turn may ask. */
    boolean hasNews(boolean mayHaveLeftMonitor) {
        return !posted.isEmpty() || (mayHaveLeftMonitor && !atMonitors.isEmpty());
    }

    /** Any thread may ask. */
    @Nullable
    ThreadActor holderOf(Object monitor) {
        for (ThreadWait wait : holding) {
            for (Object held : wait.heldMonitors) {
                if (held == monitor) {
                    return wait.actor;
                }
            }
        }
        return null;
    }

    List<ThreadWait> waitsThatHoldMonitors() {
        return holding;
    }

    @Override
    public void onHandOver(Runnable work) {
        ThreadActor self = ActorTable.current();
        AccessListener accesses = self == null ? null : self.accesses;
        if (accesses != null) {
            RunThreads.inRealTime(() -> accesses.edges.release(work));
        }
    }

    @Override
    public void enterRealTime() {
        RunThreads.addRealDepth(1);
    }

    @Override
    public void leaveRealTime() {
        RunThreads.addRealDepth(-1);
    }

    @Override
    public void admitWoken() {
        List<ThreadWait> interrupted = new ArrayList<>(0);
        for (ThreadWait wait = posted.poll(); wait != null; wait = posted.poll()) {
            if (!wait.seen) {
                wait.seen = true;
                register(wait);
            }
            if (wait.outcome() != null && !wait.queued) {
                wait.queued = true;
                wait.timer.dispose();
                if (wait.outcome() == ThreadWait.Outcome.INTERRUPTED) {
                    interrupted.add(wait);
                } else {
                    queue(wait);
                }
            }
        }
        // A pool interrupts its workers in the order of their identity hashes.
        interrupted.sort(Comparator.comparingInt(wait -> wait.actor.ordinal));
        interrupted.forEach(this::queue);
        admitAtMonitors(false);
        if (turnsSinceLook >= TURNS_BETWEEN_LOOKS) {
            turnsSinceLook = 0;
            admitUnblocked();
            admitImpatient();
            admitBusy(false);
        }
    }

    private void register(ThreadWait wait) {
        run.detached.rejoin(wait);
        if (!wait.heldMonitors.isEmpty()) {
            holding = Stream.concat(holding.stream(), Stream.of(wait)).toList();
        }
        switch (wait.kind) {
            case END -> {
                if (wait.subject instanceof Thread dying) {
                    awaitDeath(dying);
                }
            }
            case MONITOR -> atMonitors.add(wait);
            case SOCKET -> atSockets.add(wait);
            case IDLE -> forIdle.add(wait);
            case BUSY -> busy.add(wait);
            default -> {
                if (wait.subject instanceof AbstractOwnableSynchronizer) {
                    atLocks.add(wait);
                }
                if (joinsOutsideThread(wait) && ThreadFacts.threadJoinedIn(wait) != null) {
                    atOutsideThreads.add(wait);
                }
            }
        }
        if (wait.nanos != ThreadWait.UNTIMED && wait.kind != ThreadWait.Kind.IDLE && wait.outcome() == null) {
            // What a loop spins for may come with the next timer.
            long nanos =
                    wait.kind == ThreadWait.Kind.SPIN ? Math.min(wait.nanos, scheduler.nanosToNextTimer()) : wait.nanos;
            wait.timer = scheduler.schedule(nanos, wait.new Expiry());
        }
    }

    /** A thread is alive for a moment after its last hook, and to die it needs the monitor of its own object. */
    private void awaitDeath(Thread thread) {
        long start = System.nanoTime();
        for (int spins = 0;
                thread.isAlive() && holderOf(thread) == null && System.nanoTime() - start < DYING_NANOS;
                spins++) {
            VirtualWaits.pause(spins);
        }
    }

    private void queue(ThreadWait wait) {
        if (wait.continuesTurn && atEndOfTurn) {
            continuations.addLast(wait);
        } else {
            scheduler.enqueue(wait);
        }
    }

    /** Takes in what the turn that has just ended has done. Only here can a wait go on that turn. */
    void endTurn() {
        atEndOfTurn = true;
        admitWoken();
        atEndOfTurn = false;
        timers.keepUp();
    }

    /** Null if the scheduler must choose. */
    @Nullable
    ThreadWait pollContinuation() {
        return continuations.pollFirst();
    }

    /** Returns false if the thread cannot have its turn yet, since it needs a monitor that a waiting thread holds. */
    boolean beginTurn(ThreadWait wait) {
        atSockets.remove(wait);
        atLocks.remove(wait);
        atOutsideThreads.remove(wait);
        if ((wait.insideMonitor || wait.kind == ThreadWait.Kind.MONITOR)
                && holderOf(requireNonNull(wait.subject)) != null
                && !wait.isGranted()) {
            atMonitors.add(wait);
            return false;
        }
        if (!wait.heldMonitors.isEmpty()) {
            holding = holding.stream().filter(other -> other != wait).toList();
        }
        turnsSinceLook++;
        timers.onTurn(wait);
        return true;
    }

    /** When a thread that the JVM had blocked gets to its hook is a race. So it is let in only when nothing else is ready. */
    private void admitAtMonitors(boolean alsoOnceBlocked) {
        for (Iterator<ThreadWait> each = atMonitors.iterator(); each.hasNext(); ) {
            ThreadWait wait = each.next();
            boolean onceBlocked = wait.kind == ThreadWait.Kind.MONITOR && wait.insideMonitor;
            if ((alsoOnceBlocked || !onceBlocked) && holderOf(requireNonNull(wait.subject)) == null) {
                each.remove();
                wait.queued = true;
                wait.end(ThreadWait.Outcome.WOKEN);
                scheduler.enqueue(wait);
            }
        }
    }

    @Override
    public void admitUnblocked() {
        if (run.detached.settle()) {
            admitWoken();
        }
        atMonitors.sort(Comparator.comparingLong(wait -> wait.actor.blockedAsNumber));
        admitAtMonitors(true);
        if (!atSockets.isEmpty()) {
            run.sockets.settle();
            for (ThreadWait wait : atSockets) {
                if (((SocketTable.Readiness) requireNonNull(wait.subject)).isThere()) {
                    wait.end(ThreadWait.Outcome.WOKEN);
                }
            }
            admitWoken();
        }
    }

    @Override
    public void admitIdleWaiter() {
        ThreadWait first = forIdle.peekFirst();
        if (first != null && (first.nanos != ThreadWait.UNTIMED || !isBusy())) {
            forIdle.removeFirst().end(ThreadWait.Outcome.WOKEN);
            admitWoken();
        } else if (!busy.isEmpty()) {
            admitBusy(holdsClock(scheduler.firstTimer(), scheduler.nanosToNextTimer()));
            admitWoken();
        }
    }

    private void admitBusy(boolean clockIsHeld) {
        for (Iterator<ThreadWait> each = busy.iterator(); each.hasNext(); ) {
            ThreadWait wait = each.next();
            if (clockIsHeld || System.nanoTime() - wait.realStartNanos > BUSY_PAUSE_NANOS) {
                each.remove();
                wait.end(ThreadWait.Outcome.WOKEN);
            }
        }
    }

    /** The time of a wait for idleness is real. */
    private void admitImpatient() {
        forIdle.removeIf(wait -> wait.nanos != ThreadWait.UNTIMED
                && System.nanoTime() - wait.realStartNanos > wait.nanos
                && wait.end(ThreadWait.Outcome.TIMED_OUT));
    }

    @Override
    public boolean isBusy() {
        return hold() == ClockHold.STOPPED;
    }

    @Override
    public boolean holdsClock(Step.@Nullable Timer timer, long distanceNanos) {
        ClockHold hold = run.clockStandsStill() ? ClockHold.STOPPED : hold();
        if (hold.compareTo(ClockHold.REAL_TIME) < 0) {
            timers.onClockFree();
        }
        if (hold == ClockHold.NONE || heldAtNanos != scheduler.nowNanos()) {
            heldAtNanos = hold == ClockHold.NONE ? -1 : scheduler.nowNanos();
            heldSinceRealNanos = System.nanoTime();
        }
        return hold != ClockHold.NONE
                && (hold == ClockHold.STOPPED
                        || hold.keepsBack(
                                timer == null || timer.isTimeout(),
                                System.nanoTime() - heldSinceRealNanos >= distanceNanos));
    }

    private ClockHold hold() {
        if (run.isDissolved()) {
            return ClockHold.NONE;
        }
        ClockHold hold = run.detached
                .hold()
                .and(run.sockets.hold(atSockets))
                .and(run.pools.hold())
                .and(run.adoption.hold());
        for (ThreadWait wait : busy) {
            hold = hold.and(DetachedThreads.holdOfComputing(wait.actor));
        }
        for (ThreadWait wait : atOutsideThreads) {
            // Not stopped, since that thread may itself be waiting for a sleeper of the run.
            hold = hold.and(joinsOutsideThread(wait) ? ClockHold.REAL_TIME : ClockHold.NONE);
        }
        for (ThreadWait wait : atLocks) {
            boolean timedOut = wait.nanos != ThreadWait.UNTIMED && System.nanoTime() - wait.realStartNanos > wait.nanos;
            if (!timedOut && isHeldOutside((AbstractOwnableSynchronizer) requireNonNull(wait.subject))) {
                return ClockHold.STOPPED;
            }
        }
        return hold;
    }

    private boolean joinsOutsideThread(ThreadWait wait) {
        Thread joined = wait.actor.joined;
        return joined != null && isAliveOutside(joined);
    }

    private boolean isAliveOutside(Thread thread) {
        ThreadActor actor = ActorTable.of(thread);
        return (actor == null || actor.run != run) && thread.isAlive();
    }

    /** A lock that another test or a logger holds will be free in a moment of real time, which must not count as idleness. */
    private boolean isHeldOutside(AbstractOwnableSynchronizer lock) {
        Thread owner = LockOwners.of(lock);
        return owner == null ? lock.getClass().getEnclosingClass() == ReentrantLock.class : isAliveOutside(owner);
    }

    /** Any thread may ask. */
    boolean wasHeld() {
        return heldAtNanos >= 0;
    }

    boolean hasSocketWaits() {
        return !atSockets.isEmpty();
    }
}
