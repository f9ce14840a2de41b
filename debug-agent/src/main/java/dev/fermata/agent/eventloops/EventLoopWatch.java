package dev.fermata.agent.eventloops;

import dev.fermata.agent.hooks.blocking.BlockingCallRelay;
import dev.fermata.agent.util.WeakIdentityTable;
import dev.fermata.internal.blocking.BlockingCallTracker;
import dev.fermata.internal.threads.DaemonThreads;
import dev.fermata.probes.internal.diagnosis.LoopKind;
import dev.fermata.probes.internal.jvm.AllThreads;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.WaitEntry;
import dev.fermata.probes.internal.model.WaitFrames;
import dev.fermata.probes.internal.preload.Preloader;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The hooks' ear for threads that must not block. A thread is recognised at its first blocking call or by a sweep, whichever comes first.
 * The methods that the hooks call take no lock once the thread is known, and load no class.
 */
public final class EventLoopWatch implements BlockingCallRelay.ThreadTarget {
    private static final long SWEEP_NANOS = TimeUnit.MILLISECONDS.toNanos(500);

    /** A thread that has just started may not be in its loop yet. */
    private static final int SWEEPS_OF_A_THREAD = 2;

    /** A worker's wait for its next task is this near the top of its stack. */
    private static final int IDLE_DEPTH = 16;

    private final WeakIdentityTable<LoopThread> threads = new WeakIdentityTable<>();
    private final List<LoopThread> loops = new CopyOnWriteArrayList<>();
    private final LoopRecognizer recognizer = new LoopRecognizer();
    private final BooleanSupplier coroutineIsJudged;
    private final Policy policy = new Policy();

    private final EventLoopPort process = new EventLoopPort(this);
    private final List<EventLoopPort> tests = new CopyOnWriteArrayList<>();

    /** Guarded by this. */
    private long nextSweepNanos = System.nanoTime();

    /** @param coroutineIsJudged whether the calling thread runs a coroutine whose own runtime has a verdict on the call that has just begun */
    public EventLoopWatch(BooleanSupplier coroutineIsJudged) {
        this.coroutineIsJudged = coroutineIsJudged;
        Preloader.load(
                EventLoopWatch.class,
                LoopThread.class,
                LoopRecognizer.class,
                EventLoopPort.class,
                LoopKind.class,
                Frames.class,
                BlockingCallTracker.class,
                WeakIdentityTable.class,
                AllThreads.class);
    }

    public void addNames(Set<String> names) {
        if (!names.isEmpty()) {
            recognizer.names = LoopRecognizer.patternOf(names);
        }
    }

    public EventLoopPort processPort() {
        return process;
    }

    /** Until it is closed, findings are this port's and not the process's. */
    public EventLoopPort openTest() {
        EventLoopPort port = new EventLoopPort(this);
        tests.add(port);
        return port;
    }

    void close(EventLoopPort port) {
        tests.remove(port);
    }

    boolean isInCharge(EventLoopPort port) {
        return port != process || tests.isEmpty();
    }

    @Override
    public void began(@Nullable String sort, boolean selects) {
        Thread thread = Thread.currentThread();
        if (AllThreads.isVirtual(thread)) {
            return;
        }
        LoopThread note = noteOn(thread);
        if (note.loop == null && note.looksLeft > 0 && note.depth == 0 && sort != null) {
            // Only while it loads classes can a thread block before it is in its loop.
            note.looksLeft = sort.equals("file") ? note.looksLeft - 1 : 0;
            recognize(note, thread, new Throwable().getStackTrace());
        }
        note.depth++;
        note.call.began(note.loop == null ? null : selects ? Policy.SELECT : sort);
    }

    @Override
    public void ended() {
        Thread thread = Thread.currentThread();
        LoopThread note = AllThreads.isVirtual(thread) ? null : threads.get(thread);
        if (note != null && note.depth > 0) {
            try {
                note.call.ended();
            } finally {
                note.depth--;
            }
        }
    }

    private LoopThread noteOn(Thread thread) {
        LoopThread note = threads.get(thread);
        return note != null ? note : threads.addWithoutSweeping(new LoopThread(thread, threads, policy));
    }

    private void recognize(LoopThread note, Thread thread, StackTraceElement[] stack) {
        LoopKind loop = recognizer.loopOf(thread, stack);
        if (loop != null) {
            synchronized (note) {
                if (note.loop == null) {
                    note.loop = loop;
                    loops.add(note);
                }
            }
        }
    }

    /** Every live loop. Not for a hook: it may take other threads' stacks. */
    synchronized List<LoopThread> loops() {
        if (System.nanoTime() - nextSweepNanos >= 0) {
            nextSweepNanos = System.nanoTime() + SWEEP_NANOS;
            threads.sweep();
            loops.removeIf(note ->
                    Optional.ofNullable(note.thread()).filter(Thread::isAlive).isEmpty());
            DaemonThreads.allPlatformThreads().forEach(this::sweep);
        }
        return loops;
    }

    /** Finds a loop whose waits are native, and one that is stuck in a call from before the agent. */
    private void sweep(Thread thread) {
        LoopThread note = noteOn(thread);
        if (note.sweeps < SWEEPS_OF_A_THREAD && (note.loop != null || recognizer.mayBeLoop(thread))) {
            note.sweeps++;
            StackTraceElement[] frames = thread.getStackTrace();
            recognize(note, thread, frames);
            List<String> stack = Frames.format(frames);
            WaitEntry wait = note.loop == null || note.calls > 0 || note.olderCall != null
                    ? null
                    : WaitFrames.waitIn(stack, false);
            if (wait != null && !wait.kind().equals(WaitEntry.IDLE)) {
                String sort = switch (wait.kind()) {
                    case "SLEEP" -> "sleep";
                    case "SOCKET" -> "network";
                    default -> "park";
                };
                note.olderCall = new LoopThread.OlderCall(stack, sort, System.nanoTime());
            }
        }
    }

    /** Cheaper than what the rule does with a stack, which matters because an idle worker comes here for every task. */
    static boolean waitsForWork(StackTraceElement[] stack) {
        for (int i = 0; i < Math.min(IDLE_DEPTH, stack.length); i++) {
            String method = stack[i].getMethodName();
            if ((method.equals("getTask") && stack[i].getClassName().equals("java.util.concurrent.ThreadPoolExecutor"))
                    || (method.equals("getNextEvent") && stack[i].getClassName().equals("java.awt.EventQueue"))) {
                return true;
            }
        }
        return false;
    }

    private final class Policy implements BlockingCallTracker.Policy<LoopThread> {
        static final String SELECT = "select";

        @SuppressWarnings("NonAtomicVolatileUpdate") // It has one writer.
        @Override
        public boolean counts(LoopThread note, String sort) {
            if (sort.equals(SELECT) || coroutineIsJudged.getAsBoolean()) {
                return false;
            }
            note.calls++;
            return true;
        }

        @Override
        public void report(LoopThread note, List<Object> call) {
            if (call.get(0).equals("park") && waitsForWork(new Throwable().getStackTrace())) {
                return;
            }
            for (EventLoopPort port : tests.isEmpty() ? List.of(process) : tests) {
                port.report(note, call);
            }
        }
    }
}
