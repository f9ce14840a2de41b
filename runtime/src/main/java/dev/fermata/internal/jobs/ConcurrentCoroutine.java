package dev.fermata.internal.jobs;

import static java.util.Objects.requireNonNull;

import dev.fermata.Computation;
import dev.fermata.CoroutineStart;
import dev.fermata.JobState;
import dev.fermata.internal.AbstractCoroutine;
import dev.fermata.internal.DebugEvent;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.JobNode;
import dev.fermata.internal.LaunchContext;
import dev.fermata.internal.LaunchSites;
import org.jspecify.annotations.Nullable;

/** A coroutine with a fiber of its own, as {@code launch} and {@code async} make. */
public abstract class ConcurrentCoroutine extends AbstractCoroutine {
    /** Null once the body has ended, so that a job which the user keeps does not keep a thread. */
    private volatile @Nullable StrandFiber fiber;

    private @Nullable Throwable launchSite;

    protected ConcurrentCoroutine(LaunchContext launchContext, CoroutineStart start) {
        super(launchContext, requireNonNull(start, "start") == CoroutineStart.LAZY ? JobState.NEW : JobState.ACTIVE);
    }

    protected final void begin(LaunchContext launchContext, CoroutineStart start, Computation<?, ?> body) {
        StrandFiber made = new StrandFiber(
                this,
                requireNonNull(body, "body"),
                start == CoroutineStart.ATOMIC || start == CoroutineStart.UNDISPATCHED);
        fiber = made;
        if (LaunchSites.wanted(launchContext)) {
            launchSite = new Throwable();
        }
        JobNode parent = launchContext.parent();
        boolean scopeHadEnded = parent != null && !parent.isActive() && couldHaveKnown(launchContext.maker(), parent);
        attach(launchContext);
        if (scopeHadEnded && !made.runsIfCancelled) {
            DebugEvent.LAUNCHED_IN_ENDED_SCOPE.report(this, parent);
        }
        switch (start) {
            case DEFAULT, ATOMIC -> made.schedule();
            case UNDISPATCHED -> made.run();
            case LAZY -> {}
        }
    }

    /** A caller inside the scope that has not yet been thrown its cancellation is in an ordinary race with its own end. */
    private static boolean couldHaveKnown(@Nullable AbstractCoroutine maker, JobNode endedScope) {
        Fiber calling = Fiber.current();
        AbstractCoroutine caller = maker != null || calling == null ? maker : calling.scope();
        for (JobNode above = caller; above != null; above = above.parent()) {
            if (above instanceof AbstractCoroutine scope && scope.fiber() == calling && scope.wasThrownCancellation()) {
                return true;
            }
            if (above == endedScope) {
                return false;
            }
        }
        return true;
    }

    @Override
    protected final void onStart() {
        requireNonNull(fiber).schedule();
    }

    @Override
    protected void onEnding(@Nullable Throwable failure) {
        super.onEnding(failure);
        fiber = null;
    }

    final void forgetFiber() {
        fiber = null;
    }

    @Override
    public final @Nullable Fiber fiber() {
        return fiber;
    }

    @Override
    protected final @Nullable Throwable launchSite() {
        return launchSite;
    }
}
