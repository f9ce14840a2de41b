package dev.fermata.test.internal.threads;

import static java.util.Objects.requireNonNull;

import dev.fermata.internal.Fiber;
import dev.fermata.internal.util.Durations;
import dev.fermata.internal.util.UnwindError;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.test.internal.agent.AccessHooks;
import dev.fermata.test.internal.explore.ActorColumns;
import dev.fermata.test.internal.explore.Sharing;
import dev.fermata.test.internal.races.Access;
import dev.fermata.test.internal.races.Location;
import dev.fermata.test.internal.races.Participant;
import dev.fermata.test.internal.races.Site;
import java.lang.reflect.Array;
import java.util.IdentityHashMap;
import java.util.Locale;
import java.util.Set;
import java.util.concurrent.locks.StampedLock;
import java.util.function.BooleanSupplier;
import java.util.function.ObjLongConsumer;
import org.jspecify.annotations.Nullable;

/** Takes one thread's events from the agent's access bridge: to the schedule, to the race detector and to the trace. Confined to that thread. */
final class AccessListener implements ObjLongConsumer<@Nullable Object> {
    /** After these the test has seen all others come to rest. */
    private static final Set<String> SETTLING = Set.of("awaitIdle", "runCurrent", "advanceTimeBy", "advanceUntilIdle");

    final HappensBefore edges;
    final Preemption points;
    private final AccessExploration shared;
    private final ThreadActor self;

    /** The stack of the once-only code that the thread is in, a bit for each level: set for linking, which gives no edges either. */
    private long linking;

    private int onceOnlyDepth;

    /** The program's call that the thread is in, if that is of code with no switch points of its own. */
    private @Nullable Site call;

    private CallTarget called = CallTarget.OTHER;
    private @Nullable Object callee;

    /** A {@code StampedLock} checks afterwards whether such reads have raced. */
    private boolean readsOptimistically;

    /** The rows that await a value. Only in the run that is shown. */
    private final IdentityHashMap<Site, ActorColumns.Row> rows = new IdentityHashMap<>(2);

    AccessListener(AccessExploration shared, ThreadActor self, Participant participant, LoopDetector loops) {
        this.shared = shared;
        this.self = self;
        edges = new HappensBefore(shared.detector, participant);
        points = new Preemption(self, shared.schedule, edges, loops);
    }

    @Override
    public void accept(@Nullable Object subject, long event) {
        if (self.realDepth > 0) {
            return;
        }
        int code = (int) event;
        int number = (int) (event >>> Integer.SIZE);
        if (code == AccessHooks.ONCE_ONLY_BEGINS) {
            onceOnlyDepth++;
            linking = linking << 1 | number;
        } else if (code == AccessHooks.ONCE_ONLY_ENDS) {
            onceOnlyDepth = Math.max(0, onceOnlyDepth - 1);
            linking >>>= 1;
        } else if (linking == 0) {
            self.realDepth++;
            try {
                on(shared.sites.get(number), subject, code);
            } finally {
                self.realDepth--;
            }
        }
    }

    private void on(Site site, @Nullable Object subject, int code) {
        if (!self.isScheduled()) {
            if (self.forced && site.layer == Site.Layer.PROGRAM && onceOnlyDepth == 0 && Fiber.ofThread() == null) {
                throw new UnwindError();
            }
        } else if (code == AccessHooks.VALUE) {
            ActorColumns.Row row = rows.remove(site);
            if (row != null) {
                row.extend(": " + requireNonNull(shared.trace).valueOf(site, subject));
            }
        } else if (code == AccessHooks.RETURNED) {
            if (call == site && called == CallTarget.SYNCHRONIZER && SETTLING.contains(site.member)) {
                edges.comeAfterAll();
            } else if (call == site && called == CallTarget.UNSEEN) {
                edges.acquire(callee);
            }
            call = null;
        } else if (site.layer == Site.Layer.SYNCHRONIZER || onceOnlyDepth > 0) {
            synchronizeOnly(site, subject);
        } else if (site.layer == Site.Layer.PROGRAM) {
            if (call != null && called == CallTarget.COLLECTION) {
                // The collection calls back, as for a key's hash code. No hook will tell when it goes on.
                shared.addReference(requireNonNull(callee), call);
            }
            call = null;
            called = CallTarget.OTHER;
            comeBackToProgram(site);
            inProgram(site, subject, code);
        } else if (call != null && called == CallTarget.COLLECTION) {
            edges.releaseLeftMonitors();
            access(site, call, subject, code);
        } else {
            Site reference = shared.referenceTo(subject);
            if (reference != null) {
                comeBackToProgram(site);
                access(site, reference, subject, code);
            }
        }
    }

    private void comeBackToProgram(Site site) {
        VirtualWaits.awaitOwnTurn(self, site.kind != Site.Kind.LOCKED);
        edges.acquireJoined();
        edges.releaseLeftMonitors();
    }

    private void synchronizeOnly(Site site, @Nullable Object subject) {
        edges.releaseLeftMonitors();
        switch (site.kind) {
            case LOCK, LOCKED -> lock(site, subject);
            case FENCE -> edges.comeAfterAll();
            case VOLATILE_READ, STATIC_VOLATILE_READ, ATOMIC_READ -> edges.acquire(subject);
            case VOLATILE_WRITE, STATIC_VOLATILE_WRITE, ATOMIC_WRITE -> {
                edges.acquire(subject);
                edges.release(subject);
            }
            default -> {
                return;
            }
        }
        if (call != null && onceOnlyDepth == 0) {
            call.learn(Sharing.CONTENDED);
        }
    }

    private void lock(Site site, @Nullable Object monitor) {
        if (monitor == null) {
            return;
        }
        if (site.kind == Site.Kind.LOCKED) {
            VirtualWaits.enteredMonitor(self, monitor);
        } else {
            VirtualWaits.enterMonitor(self, monitor);
        }
        edges.enter(monitor);
    }

    private void inProgram(Site site, @Nullable Object subject, int index) {
        switch (site.kind) {
            case READ, WRITE, STATIC_READ, STATIC_WRITE, ELEMENT_READ, ELEMENT_WRITE ->
                access(site, site, subject, index);
            case CALL, STATIC_CALL -> {
                if (subject != null) {
                    call(site, subject);
                }
            }
            case FENCE -> edges.comeAfterAll();
            case REFERENCE -> {
                if (subject != null && CallTarget.of(subject.getClass(), site) == CallTarget.COLLECTION) {
                    shared.addReference(subject, site);
                }
            }
            case LOCKED -> lock(site, subject);
            case LOCK -> {
                synchronize(site, subject, false);
                lock(site, subject);
            }
            default -> {
                boolean isVolatileWrite = site.writes && site.kind != Site.Kind.ATOMIC_WRITE;
                synchronize(site, subject, isVolatileWrite);
                if (!isVolatileWrite) {
                    edges.acquire(subject);
                }
                if (site.writes) {
                    edges.release(subject);
                }
            }
        }
    }

    private void synchronize(Site site, @Nullable Object subject, boolean makesProgress) {
        site.learn(Sharing.CONTENDED);
        points.reach(site, site, subject, 0, makesProgress, true);
        show(site, site, subject, 0, subject != null ? subject : site.member);
    }

    private void call(Site site, Object receiver) {
        boolean isStatic = site.kind == Site.Kind.STATIC_CALL;
        CallTarget target = CallTarget.of(isStatic ? (Class<?>) receiver : receiver.getClass(), site);
        called = target;
        callee = receiver;
        switch (target) {
            case OTHER -> {}
            case UNSEEN -> {
                edges.acquire(receiver);
                edges.release(receiver);
            }
            case SYNCHRONIZED_METHOD -> {
                synchronize(site, receiver, false);
                VirtualWaits.enterMonitor(self, receiver);
                // The method may be one of the JDK's that has no hook of its own.
                edges.enter(receiver);
            }
            case SYNCHRONIZER -> {
                readsOptimistically = site.member.equals("tryOptimisticRead")
                        || (readsOptimistically && !(receiver instanceof StampedLock));
                site.learn(Sharing.CONTENDED);
                points.reach(site, site, receiver, 0, target.makesProgress(site), true);
                // Whoever launches or delays shares nothing by that.
                show(site, site, receiver, 0, isStatic ? new Object() : receiver);
            }
            case THREAD -> {
                site.learn(Sharing.CONTENDED);
                points.reach(site, site, receiver, 0, target.makesProgress(site), true);
                edges.joining(receiver);
                if (site.member.toLowerCase(Locale.ROOT).contains("interrupt")) {
                    show(site, site, receiver, 0, null);
                }
            }
            case COLLECTION, LAMBDA -> {
                points.reach(site, site, receiver, 0, false, true);
                show(site, site, receiver, 0, receiver);
            }
            case UNSAFE_READ, UNSAFE_WRITE -> {
                boolean writes = target == CallTarget.UNSAFE_WRITE;
                points.reach(site, site, receiver, 0, writes, false);
                show(site, site, receiver, 0, shared.detector.accessField(receiver, "", newAccess(writes, site, site)));
            }
        }
        call = target == CallTarget.OTHER ? null : site;
    }

    private void access(Site site, Site caller, @Nullable Object owner, int index) {
        boolean isElement = site.kind == Site.Kind.ELEMENT_READ || site.kind == Site.Kind.ELEMENT_WRITE;
        Object target = site.kind == Site.Kind.STATIC_READ || site.kind == Site.Kind.STATIC_WRITE ? site.member : owner;
        if (target == null || (isElement && index >= Array.getLength(target))) {
            return;
        }
        boolean unchecked = readsOptimistically && !site.writes;
        if (unchecked) {
            site.learn(Sharing.CONTENDED);
        }
        points.reach(site, caller, target, index, site.writes, false);
        if (unchecked) {
            show(site, caller, target, index, null);
        } else {
            Access access = newAccess(site.writes, site, caller);
            Location location = isElement
                    ? shared.detector.accessElement(target, index, access)
                    : shared.detector.accessField(target, site.member, access);
            show(site, caller, target, index, location);
        }
    }

    private Access newAccess(boolean writes, Site site, Site caller) {
        Object actor = points.actor();
        boolean wantsStack =
                shared.trace != null && (site.sharing() == Sharing.CONTENDED || shared.trace.hasRoomForStack());
        return new Access(
                edges.participant, () -> nameOf(actor), writes, site, caller, wantsStack ? new Throwable() : null);
    }

    private String nameOf(Object actor) {
        return shared.schedule.nameOf(actor, ThreadWait.nameOf(actor));
    }

    /** A call that has never synchronized or raced is left out, and so is what a collection does in good order. */
    private void show(Site site, Site caller, @Nullable Object target, int index, @Nullable Object subject) {
        AccessTrace trace = shared.trace;
        if (trace == null) {
            return;
        }
        String actor = nameOf(points.actor());
        BooleanSupplier isShown = () -> true;
        if (subject instanceof Location location) {
            isShown = site == caller ? location::isShared : location::hasRaced;
        } else if (subject != null) {
            BooleanSupplier isShared = trace.use(actor, subject);
            // A lock that nobody else takes may be the wrong one.
            boolean locks = (site.kind == Site.Kind.LOCK || called == CallTarget.SYNCHRONIZED_METHOD)
                    && Frames.isUsers(Frames.format(site.frame));
            isShown = () -> locks || (isShared.getAsBoolean() && site.sharing() == Sharing.CONTENDED);
        }
        rows.put(
                site,
                trace.add(
                        actor,
                        trace.describe(site, target, index),
                        lineOf(caller, trace),
                        isShown,
                        self.run.scheduler.nowNanos()));
    }

    /** A library's line alone would not say which of the user's calls this is. */
    private static String lineOf(Site site, AccessTrace trace) {
        String users = Frames.isUsers(Frames.format(site.frame)) ? "" : trace.usersLineOfCaller(true);
        return users.isEmpty() || users.equals(site.line()) ? site.line() : users + ", in " + site.line();
    }

    /** For what the time bridge tells of, such as a {@code wait}. */
    private void showWait(String what, @Nullable Object monitor) {
        AccessTrace trace = shared.trace;
        if (trace != null && !(monitor instanceof Thread)) {
            trace.add(
                    nameOf(points.actor()),
                    monitor == null
                            ? what
                            : what.endsWith(" ") ? what + trace.nameOf(monitor) : trace.nameOf(monitor) + "." + what,
                    trace.usersLineOfCaller(false),
                    () -> true,
                    self.run.scheduler.nowNanos());
        }
    }

    /** What the time bridge's events mean for happens-before, and for the trace. */
    void onTimeEvent(String event, @Nullable Object subject, long number) {
        switch (event) {
            case "join" -> edges.joining(requireNonNull(subject));
            case "write", "connect" -> edges.release(null);
            case "read", "accept" -> edges.acquire(null);
            case "wait" -> showWait("wait", subject);
            case "notify" -> showWait(number == 1 ? "notify" : "notifyAll", subject);
            case "sleep" -> showWait("sleep " + Durations.format(number), null);
            default -> {}
        }
    }

    /** Its name in every part of a report. */
    String threadName() {
        return nameOf(self.thread);
    }

    void beforeWait(ThreadWait wait) {
        if (wait.kind == ThreadWait.Kind.MONITOR) {
            showWait("waits for ", wait.subject);
        }
        points.describe(wait);
        edges.beforeWait(wait);
    }

    void afterWait(ThreadWait wait) {
        points.afterWait(wait);
        edges.afterWait(wait);
    }
}
