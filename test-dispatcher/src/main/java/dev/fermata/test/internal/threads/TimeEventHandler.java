package dev.fermata.test.internal.threads;

import static java.util.Objects.requireNonNull;

import dev.fermata.internal.World;
import dev.fermata.internal.util.Unchecked;
import dev.fermata.test.internal.agent.AgentAccess;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.locks.AbstractOwnableSynchronizer;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** Takes the events of the agent's time bridge, from every thread of the JVM, and passes those of members to their runs. */
final class TimeEventHandler implements BiFunction<String, @Nullable Object[], @Nullable Object> {
    private static final String BRIDGE = "java.lang.FermataTimeBridge";
    private static final Map<Thread, RunMember> MEMBERS = new ConcurrentHashMap<>();
    private static final Set<ThreadRun> RUNS = ConcurrentHashMap.newKeySet();
    private static final TimeEventHandler INSTANCE = new TimeEventHandler();

    /** The thread that the calling one is waking on the clock's behalf, which gives it no permit. */
    private static final ThreadLocal<@Nullable Thread> ROUSING = new ThreadLocal<>();

    private static volatile @Nullable Class<?> bridge;

    private TimeEventHandler() {}

    static synchronized void open(ThreadRun run) {
        if (bridge == null) {
            bridge = AgentAccess.timeBridge(BRIDGE);
            // A class that a hook has to load would fire that hook again.
            INSTANCE.apply("nanoTime", new Object[] {null, 0L});
            World.findAmbientWith(() -> {
                ThreadRun own = runOf(Thread.currentThread());
                return own == null ? null : own.world;
            });
        }
        RUNS.add(run);
        setHandler(INSTANCE);
    }

    /** With no run and no worker left behind, woven code is back to a single read of a field. */
    static synchronized void close(ThreadRun run) {
        RUNS.remove(run);
        if (RUNS.isEmpty() && MEMBERS.isEmpty()) {
            setHandler(null);
        }
    }

    private static void setHandler(@Nullable TimeEventHandler handler) {
        Unchecked.call(Unchecked.computation(
                () -> requireNonNull(bridge).getField("handler").set(null, handler)));
    }

    static @Nullable RunMember memberOf(Object thread) {
        return MEMBERS.get(thread);
    }

    static @Nullable ThreadRun runOf(Thread thread) {
        RunMember member = MEMBERS.get(thread);
        return member == null ? null : member.run;
    }

    static RunMember enrol(Thread thread, ThreadRun run) {
        RunMember member = new RunMember(thread, run);
        run.clock.add(member);
        MEMBERS.put(thread, member);
        return member;
    }

    static void dismiss(RunMember member, boolean dying) {
        ThreadRun run = member.run;
        MEMBERS.remove(member.thread);
        if (run != null) {
            run.clock.remove(member, dying);
        }
    }

    @Override
    public @Nullable Object apply(String event, @Nullable Object[] values) {
        RunMember self = MEMBERS.get(Thread.currentThread());
        long number = (Long) requireNonNull(values[1]);
        if (self != null && event.equals("realWork")) {
            self.realDepth = Math.max(0, self.realDepth + (int) number);
            return null;
        }
        ThreadRun run = self == null || self.realDepth > 0 ? null : self.run;
        if (self == null) {
            return fromAnyThread(event, values[0], number, null);
        }
        self.realDepth++;
        try {
            return run == null
                    ? fromAnyThread(event, values[0], number, null)
                    : fromMember(event, values[0], number, self, run);
        } finally {
            self.realDepth--;
        }
    }

    private static @Nullable Object fromMember(
            String event, @Nullable Object subject, long number, RunMember self, ThreadRun run) {
        return switch (event) {
            case "nanoTime" -> run.nanoTime();
            case "instant" -> run.instant();
            case "park" -> handledIf(VirtualWaits.park(self, run, subject, number));
            case "sleep" -> handledIf(VirtualWaits.sleep(self, run, number));
            case "wait" -> handledIf(VirtualWaits.waitOn(self, run, requireNonNull(subject), number));
            case "executor" -> run.standInFor(subject);
            case "checkpoint" -> {
                run.checkNotEnding();
                yield null;
            }
            case "submit" -> {
                run.outside.onSubmit((ThreadPoolExecutor) requireNonNull(subject));
                yield null;
            }
            case "start" -> {
                run.onStart((Thread) requireNonNull(subject));
                yield null;
            }
            default -> fromAnyThread(event, subject, number, run);
        };
    }

    /** The events that may wake a member, whoever causes them. */
    private static @Nullable Object fromAnyThread(
            String event, @Nullable Object subject, long number, @Nullable ThreadRun callers) {
        if (subject == null) {
            return null;
        }
        if (event.equals("wait") && runOf(Thread.currentThread()) == null) {
            RUNS.forEach(run -> run.outside.onWait(subject));
            return null;
        }
        if (event.equals("notify")) {
            return handledIf(notify(subject, number, callers));
        }
        RunMember target = subject instanceof Thread ? MEMBERS.get(subject) : null;
        if (event.equals("unpark") && ROUSING.get() != subject) {
            unpark((Thread) subject, target, callers);
        } else if (target != null && event.equals("end")) {
            dismiss(target, true);
        } else if (target != null
                && event.equals("interrupt")
                && target.alarmRinger != Thread.currentThread()
                && target.thread != Thread.currentThread()) {
            ThreadRun run = target.run;
            if (run != null) {
                run.clock.interrupt(target, (int) number);
            } else {
                takeOver(target, null);
            }
        }
        return null;
    }

    private static void unpark(Thread thread, @Nullable RunMember target, @Nullable ThreadRun callers) {
        ThreadRun run = target == null ? null : target.run;
        if (target != null && run == null) {
            takeOver(target, callers);
            return;
        }
        if (target != null && run != null) {
            run.clock.unpark(target);
        }
        if (callers != null && run != callers) {
            callers.outside.onWoken(thread);
        }
    }

    /** A worker that an earlier run left idle joins the run that next needs it, or else goes back to real time. */
    private static void takeOver(RunMember worker, @Nullable ThreadRun run) {
        if (run == null) {
            MEMBERS.remove(worker.thread);
        } else {
            run.clock.add(worker);
            worker.run = run;
        }
        worker.waits = null;
    }

    /** Returns whether the bridge must wake all waiters. Which one the JVM would pick cannot be known; those not meant wait again. */
    private static boolean notify(Object monitor, long count, @Nullable ThreadRun callers) {
        int waiters = 0;
        if (Thread.holdsLock(monitor)) {
            for (ThreadRun run : RUNS) {
                waiters += run.clock.notify(monitor, count);
            }
        }
        if (callers != null) {
            callers.outside.onNotified(monitor);
        }
        return waiters > 0;
    }

    private static @Nullable Object handledIf(boolean handled) {
        return handled ? Boolean.TRUE : null;
    }

    static void unparkForReal(Thread thread) {
        ROUSING.set(thread);
        LockSupport.unpark(thread);
        ROUSING.set(null);
    }

    static @Nullable Thread ownerOf(AbstractOwnableSynchronizer lock) {
        return (Thread) askBridge("ownerOf", AbstractOwnableSynchronizer.class, lock);
    }

    /** An interrupt of the clock's own, of which a subclass that overrides {@code interrupt} must not hear. */
    static void interruptPlainly(Thread thread) {
        askBridge("interruptPlainly", Thread.class, thread);
    }

    static List<Thread> threadsOf(ThreadPoolExecutor pool) {
        return Unchecked.cast(askBridge("threadsOf", ThreadPoolExecutor.class, pool));
    }

    private static @Nullable Object askBridge(String method, Class<?> type, Object argument) {
        return Unchecked.call(
                () -> requireNonNull(bridge).getMethod(method, type).invoke(null, argument));
    }

    @SuppressWarnings("ThreadPriorityCheck") // The thread that is waited for may need this one's core or carrier.
    static void pause(int spins) {
        if (spins < 100) {
            Thread.onSpinWait();
        } else {
            Thread.yield();
        }
    }
}
