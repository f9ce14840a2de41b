package dev.fermata.test.internal.threads;

import static java.util.Objects.requireNonNull;

import dev.fermata.internal.FiberBlockingPolicy;
import dev.fermata.internal.JobEventWriter;
import dev.fermata.internal.World;
import dev.fermata.internal.engine.CarrierCompensation;
import dev.fermata.internal.engine.Handoff;
import dev.fermata.internal.engine.ScheduledThreads;
import dev.fermata.internal.engine.VirtualThreads;
import dev.fermata.internal.events.EventSink;
import dev.fermata.internal.util.Durations;
import dev.fermata.internal.util.UnwindError;
import dev.fermata.probes.internal.jvm.JdkMembers;
import dev.fermata.probes.internal.jvm.LockOwners;
import dev.fermata.probes.internal.model.ThreadEntries;
import dev.fermata.probes.internal.preload.Preloader;
import dev.fermata.test.internal.agent.AgentAccess;
import dev.fermata.test.internal.jdk.PoolInternals;
import dev.fermata.test.internal.jdk.SocketInternals;
import dev.fermata.test.internal.jdk.ThreadInternals;
import dev.fermata.test.internal.jdk.TimerInternals;
import java.io.FileDescriptor;
import java.lang.reflect.Method;
import java.util.List;
import java.util.Set;
import java.util.Timer;
import java.util.concurrent.CopyOnWriteArraySet;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** Takes the events of the agent's time bridge, from every thread of the JVM, and passes those of actors to their runs. */
final class TimeEventHandler implements BiFunction<String, @Nullable Object[], @Nullable Object> {
    /** The bridge holds it weakly, so that this copy of the test kit can be unloaded. */
    private static final TimeEventHandler INSTANCE = new TimeEventHandler();

    private static final Method COUNT_USERS = AgentAccess.timeBridgeMethod("countUsers", int.class);
    private static final Set<RunThreads> RUNS = new CopyOnWriteArraySet<>();

    /** Guarded by the class. */
    private static boolean installed;

    private TimeEventHandler() {}

    static synchronized void open(RunThreads run) {
        if (!installed) {
            installed = true;
            install();
        }
        RUNS.add(run);
        JdkMembers.invoke(COUNT_USERS, null, 1);
    }

    private static void install() {
        // A class that a hook had to load would fire hooks again, and under whatever locks the host holds.
        Preloader.load(
                ActorTable.class,
                Adoption.class,
                Carriers.class,
                ClockHold.class,
                ComputingTime.class,
                DetachedThreads.class,
                DoomedWaits.class,
                FileTimeReadings.class,
                MonitorList.class,
                PoolClaim.class,
                RefusedCertificates.class,
                RunClocks.class,
                SharedPools.class,
                SharedTimers.class,
                SocketTable.class,
                SpinDetector.class,
                StandInPools.class,
                StarvedTimers.class,
                ThreadActor.class,
                ThreadEventWriter.class,
                ThreadFacts.class,
                ThreadEntries.class,
                EventSink.class,
                JobEventWriter.class,
                Durations.class,
                ThreadOrigins.class,
                ThreadWait.class,
                ContinuousClock.class,
                VirtualWaits.class,
                Wakeups.class,
                WaitPurpose.class,
                WaitRegistry.class,
                LockOwners.class,
                PoolInternals.class,
                SocketInternals.class,
                ThreadInternals.class,
                TimerInternals.class,
                UnwindError.class,
                Handoff.class,
                CarrierCompensation.class,
                VirtualThreads.class,
                FiberBlockingPolicy.class);
        for (String event : List.of("threadTime", "poolTime", "executor", "unpark")) {
            INSTANCE.apply(event, new Object[] {INSTANCE, 0L, null});
        }
        ScheduledThreads.recogniseWith(() -> scheduledRun() != null);
        World.findAmbientWith(() -> {
            RunThreads run = scheduledRun();
            return run == null ? null : run.world;
        });
        JdkMembers.invoke(AgentAccess.timeBridgeMethod("addHandler", BiFunction.class), null, INSTANCE);
    }

    static void close(RunThreads run) {
        if (RUNS.remove(run)) {
            JdkMembers.invoke(COUNT_USERS, null, -1);
        }
    }

    static @Nullable RunThreads scheduledRun() {
        ThreadActor self = ActorTable.current();
        return self != null && self.isScheduled() && self.realDepth == 0 ? self.run : null;
    }

    @Override
    public @Nullable Object apply(String event, @Nullable Object[] values) {
        ThreadActor self = ActorTable.current();
        Object subject = values[0];
        long number = (Long) requireNonNull(values[1]);
        if (self != null && event.equals("realWork")) {
            self.realDepth = Math.max(0, self.realDepth + (int) number);
            return null;
        }
        if (self == null || self.realDepth > 0) {
            return self != null && event.equals("threadTime") ? null : fromAnyThread(event, subject, number, null);
        }
        self.realDepth++;
        try {
            // A thread that has just got a monitor out of turn must not keep that while it waits.
            VirtualWaits.awaitOwnTurn(self, !event.equals("enteredMonitor"));
            if (event.equals("uncaught") && subject == self.thread) {
                return handledIf(self.run.onUncaught(self, (Throwable) requireNonNull(values[2])));
            }
            if (self.isScheduled()) {
                return fromActor(event, subject, number, values[2], self);
            }
            Object answer = self.fate == ThreadActor.Fate.DOOMED ? DoomedWaits.on(event, self, subject, number) : null;
            return answer != null ? answer : fromAnyThread(event, subject, number, null);
        } finally {
            self.realDepth--;
        }
    }

    private static @Nullable Object fromActor(
            String event, @Nullable Object subject, long number, @Nullable Object other, ThreadActor self) {
        RunThreads run = self.run;
        AccessListener accesses = self.accesses;
        if (accesses != null) {
            accesses.onTimeEvent(event, subject, number);
        }
        return switch (event) {
            case "isScheduled" -> true;
            case "nanoTime", "instant", "threadTime" -> readClock(event, self);
            case "park" -> handledIf(VirtualWaits.park(self, subject, number));
            case "sleep" -> handledIf(VirtualWaits.sleep(self, number));
            case "wait" -> handledIf(VirtualWaits.waitOn(self, requireNonNull(subject), number));
            case "executor" -> run.standIns.inPlaceOf(subject);
            case "state" -> stateOf(requireNonNull(subject), self);
            case "listen", "connect", "accept", "read", "write" ->
                handledIf(run.sockets.mustWait(event, (FileDescriptor) requireNonNull(subject)));
            case "awaitInput", "awaitOutput" ->
                handledIf(run.sockets.await(
                        self,
                        requireNonNull(other),
                        (FileDescriptor) requireNonNull(subject),
                        event.equals("awaitInput"),
                        number));
            case "call" -> {
                if (subject != null) {
                    VirtualWaits.beforeCall(self, subject, (String) requireNonNull(other));
                }
                yield true;
            }
            case "select" -> handledIf(run.sockets.select(self, (Integer) requireNonNull(subject), number));
            case "watch" -> handledIf(run.sockets.watchFiles(self, (Integer) requireNonNull(subject), (int) number));
            default -> tell(event, subject, self) ? handledIf(true) : fromAnyThread(event, subject, number, self);
        };
    }

    /** Returns false if the event is none of these. */
    private static boolean tell(String event, @Nullable Object subject, ThreadActor self) {
        switch (event) {
            case "yield" -> VirtualWaits.yieldTurn(self);
            case "spin" -> VirtualWaits.spin(self);
            case "unfinished" -> {
                if (self.spins.looksAgainAt(requireNonNull(subject))) {
                    VirtualWaits.spin(self);
                }
            }
            case "enterMonitor" -> {
                if (subject != null) {
                    VirtualWaits.enterMonitor(self, subject);
                }
            }
            case "enteredMonitor" -> VirtualWaits.enteredMonitor(self, requireNonNull(subject));
            case "start" -> self.run.onStart((Thread) requireNonNull(subject), self);
            case "wakeSelector" -> self.run.adoption.onSelectorWakeup(requireNonNull(subject));
            case "join" -> self.joined = (Thread) subject;
            case "submit" -> {
                self.spins.onSubmit();
                self.run.pools.claim((ThreadPoolExecutor) requireNonNull(subject), self);
            }
            case "takeTask" -> {
                self.spins.onEndOfTask();
                self.run.pools.claim((ThreadPoolExecutor) requireNonNull(subject), self);
            }
            case "schedule" -> self.run.timers.claim((Timer) requireNonNull(subject), self);
            case "fileTime" -> self.run.notes.fileTimes.onReading();
            case "notYetValid" -> self.run.notes.certificates.onNotYetValid(self.run.clocks.instant());
            case "seeded" -> ThreadInternals.fixProbes(self.thread, self.ordinal);
            default -> {
                return false;
            }
        }
        return true;
    }

    private static Object readClock(String event, ThreadActor self) {
        VirtualWaits.beforeReadingClock(self);
        if (self.origin == ThreadActor.Origin.CALLER && !event.equals("threadTime")) {
            self.run.notes.computing.onReadingByCaller();
        }
        RunClocks clocks = self.run.clocks;
        return event.equals("instant")
                ? clocks.instant()
                : event.equals("nanoTime")
                        ? (Object) clocks.nanoTime()
                        : (Object) clocks.continuousClockOf(self).now();
    }

    private static Thread.@Nullable State stateOf(Object thread, ThreadActor self) {
        VirtualWaits.beforeReadingState(self, thread);
        ThreadActor target = ActorTable.of(thread);
        ThreadWait wait = target == null ? null : target.wait;
        if (wait == null || wait.kind == ThreadWait.Kind.FIRST_TURN) {
            return wait != null && wait.actor.thread.isAlive() ? Thread.State.RUNNABLE : null;
        }
        if (wait.kind == ThreadWait.Kind.MONITOR || (wait.insideMonitor && wait.outcome() != null)) {
            return Thread.State.BLOCKED;
        }
        if (wait.outcome() != null || !wait.kind.isInterruptible()) {
            return Thread.State.RUNNABLE;
        }
        return wait.nanos == ThreadWait.UNTIMED ? Thread.State.WAITING : Thread.State.TIMED_WAITING;
    }

    /**
     * The events that matter whoever causes them.
     *
     * @param cause null unless that is an actor, and it keeps the run's time
     */
    private static @Nullable Object fromAnyThread(
            String event, @Nullable Object subject, long number, @Nullable ThreadActor cause) {
        if (event.equals("threadTime")) {
            ContinuousClock own = RunClocks.ofCallingThread();
            return own == null ? null : own.now();
        }
        if (subject == null) {
            return null;
        }
        switch (event) {
            case "poolTime" -> {
                return PoolClaim.timeOf(subject);
            }
            case "executor" -> {
                return StandInPools.outsideAnyRun(subject);
            }
            case "unpark" -> {
                return handledIf(subject instanceof Thread thread && Wakeups.unpark(thread, cause));
            }
            case "notify" -> {
                return handledIf(Wakeups.notify(subject, number, RUNS, cause));
            }
            case "isInterrupted" -> {
                return handledIf(Wakeups.hasHiddenInterrupt(subject));
            }
            case "interrupt" -> Wakeups.interrupt((Thread) subject, number > 0, cause);
            case "end" -> Wakeups.end((Thread) subject);
            case "takeTask" -> SharedPools.joinIfClaimed(subject);
            case "read" -> {
                if (ActorTable.current() == null) {
                    SocketTable.onReadOutside((FileDescriptor) subject, RUNS);
                }
            }
            case "close" -> RUNS.forEach(run -> run.sockets.forget(subject));
            default -> {}
        }
        return null;
    }

    private static @Nullable Object handledIf(boolean handled) {
        return handled ? Boolean.TRUE : null;
    }
}
