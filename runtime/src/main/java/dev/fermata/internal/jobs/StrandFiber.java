package dev.fermata.internal.jobs;

import static java.util.Objects.requireNonNull;

import dev.fermata.Computation;
import dev.fermata.Coroutines;
import dev.fermata.internal.AbstractCoroutine;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.JobEvent;
import dev.fermata.internal.UsageErrors;
import dev.fermata.internal.engine.ScheduledThreads;
import dev.fermata.internal.engine.Strand;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** A fiber on a strand of its own. The strand is made at the first turn, so a coroutine that never runs costs none. */
final class StrandFiber extends Fiber {
    private static final int POLLS_BETWEEN_LOOKS = 4096;
    private static final long TIME_SLICE_NANOS = 2_000_000;

    final boolean runsIfCancelled;
    private final ConcurrentCoroutine root;
    private final @Nullable ClassLoader makersLoader = Thread.currentThread().getContextClassLoader();
    private final Computation<?, ?> body;
    private @Nullable Strand strand;
    private boolean ended;
    private int polls;
    private int sliceTurn = -1;
    private long sliceStartNanos;

    StrandFiber(ConcurrentCoroutine root, Computation<?, ?> body, boolean runsIfCancelled) {
        super(root);
        this.root = root;
        this.body = body;
        this.runsIfCancelled = runsIfCancelled;
    }

    @Override
    protected void takeTurn(@Nullable Fiber host) {
        Strand hostStrand = host == null ? null : host.strand();
        if (strand != null) {
            strand.resume(hostStrand);
        } else if (!runsIfCancelled && !root.isActive()) {
            end(null, root.cancellation());
        } else {
            start(hostStrand);
        }
        if (!ended) {
            afterLeaving();
        }
    }

    private void start(@Nullable Strand hostStrand) {
        try {
            strand = root.world().engine().newStrand(this::runBody);
            strand.resume(hostStrand);
        } catch (OutOfMemoryError noThread) {
            end(null, UsageErrors.outOfThreads(root, noThread));
        } catch (RuntimeException noEngine) {
            end(null, noEngine);
        }
    }

    private void runBody() {
        setOfThread(this);
        Thread.currentThread().setContextClassLoader(makersLoader);
        JobEvent.STARTED.record(root, this);
        executing = true;
        Object result = null;
        Throwable failure = null;
        try {
            root.bindThreadContext(root.inherited());
            result = body.run();
        } catch (Throwable thrown) {
            failure = thrown;
        }
        root.unbindThreadContext();
        // Completion handlers run next, on this thread, and must not suspend.
        executing = false;
        end(result, failure);
        JobEvent.RETURNED.record(root, null);
    }

    private void end(@Nullable Object result, @Nullable Throwable failure) {
        ended = true;
        root.forgetFiber();
        root.bodyEnded(result, failure);
    }

    @Override
    protected boolean leave() {
        return requireNonNull(strand).suspend();
    }

    @Override
    public boolean runOnLender(Runnable call) {
        return requireNonNull(strand).runOnLender(call);
    }

    @Override
    public AbstractCoroutine polledScope() {
        if (++polls % POLLS_BETWEEN_LOOKS == 0
                && root.world().engine().sharesCarriers()
                && !ScheduledThreads.includeCaller()) {
            shareCarrier();
        }
        return scope();
    }

    /** It parks, since after a mere yield the JDK's carrier takes the same thread again, and starves those of other queues. */
    private void shareCarrier() {
        if (sliceTurn == suspensions()) {
            if (System.nanoTime() - sliceStartNanos < TIME_SLICE_NANOS) {
                return;
            }
            Coroutines.allowBlocking(() -> LockSupport.parkNanos(TIME_SLICE_NANOS / 20));
        }
        sliceTurn = suspensions();
        sliceStartNanos = System.nanoTime();
    }

    @Override
    public @Nullable Strand strand() {
        return strand;
    }

    @Override
    public @Nullable Thread thread() {
        Strand made = strand;
        return made == null ? null : made.thread();
    }
}
