package dev.fermata.internal;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.fermata.CoroutineContext;
import dev.fermata.DisposableHandle;
import dev.fermata.Job;
import dev.fermata.JobState;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The state machine of every job.
 *
 * <p>A job's monitor guards its fields and its two lists. No thread holds two job monitors, and none calls out while it
 * holds one: a change is decided under the lock, and its consequences go into a {@link Cascade}.
 */
public abstract class JobNode extends Dependent implements Job {
    private static final AtomicLong IDS = new AtomicLong();

    private final long id = IDS.incrementAndGet();
    private final World world;
    final long createdNanos;

    /*
     * NEW -> ACTIVE -> COMPLETING -> COMPLETED
     *   \______\__________\-> CANCELLING -> CANCELLED
     * A job leaves COMPLETING or CANCELLING only when its body is done and it has no children.
     */
    private volatile JobState state;

    private boolean bodyDone;

    /** Once set, the outcome is fixed: no child and no cause is accepted, though the end is not yet published. */
    private boolean sealed;

    private @Nullable Causes causes;

    /** The result, or the failure if the state is CANCELLED. Published by the last write of {@link #state}. */
    private @Nullable Object outcome;

    private @Nullable JobNode parent;
    private @Nullable Dependent dependents;
    private @Nullable Watcher watchers;

    JobNode(World world, JobState initial) {
        this.world = world;
        this.state = initial;
        this.createdNanos = world.nanoTime();
    }

    public static JobNode of(Job job) {
        if (requireNonNull(job, "job") instanceof JobNode node) {
            return node;
        }
        throw new IllegalArgumentException(
                job.getClass().getName() + " is not a job of Fermata's. Use CompletableJob.create() to make one.");
    }

    /** What sort of job this is, for dumps. */
    protected abstract String kind();

    /** The name that the user gave, if any. */
    abstract @Nullable String name();

    /** A job with no body has nothing to wait for but its children once it is cancelled. */
    boolean hasBody() {
        return true;
    }

    boolean isSupervisor() {
        return false;
    }

    /** Whether a child's failure, once this job has it, is sure to reach somebody. */
    boolean answersForFailure() {
        return true;
    }

    /** Whether this job's failure is thrown to a caller, and so is not the parent's business. */
    boolean throwsToCaller() {
        return false;
    }

    /** The job has failed, and no parent has taken the failure. */
    protected void onUnclaimedFailure(Throwable failure) {}

    /** Whether a timer will cancel this job. */
    public boolean isTimeout() {
        return false;
    }

    /** Where the job was launched, if that was recorded. */
    @Nullable
    Throwable launchSite() {
        return null;
    }

    /** A lazy job has been started. */
    void onStart() {}

    /** The job is about to publish its end, with this failure or cancellation if any. */
    void onEnding(@Nullable Throwable failure) {}

    /** Where an exception from a user's handler goes. */
    CoroutineContext handlerContext() {
        return this;
    }

    /** Joins the tree. Called once, before the job is started or shown to anyone. */
    final void attachTo(@Nullable JobNode newParent) {
        CancellationException refusal = null;
        if (newParent != null) {
            if (newParent.state == JobState.NEW) {
                newParent.start();
            }
            synchronized (newParent) {
                if (!newParent.sealed) {
                    parent = newParent;
                    newParent.dependents = Link.append(newParent.dependents, this);
                }
                if (newParent.sealed || newParent.causes != null) {
                    refusal = newParent.cancellation();
                }
            }
        }
        world.jobCreated(this, parent);
        if (refusal != null) {
            cancel(refusal);
        }
    }

    @Override
    public final boolean start() {
        if (state != JobState.NEW) {
            return false;
        }
        StackReserve.checkForStep();
        synchronized (this) {
            if (state != JobState.NEW) {
                return false;
            }
            state = JobState.ACTIVE;
        }
        onStart();
        return true;
    }

    @Override
    public final void cancel() {
        if (!isCompleted()) {
            StackReserve.checkForStep();
            fail(plainCancellation());
        }
    }

    final CancellationException plainCancellation() {
        return new CancellationException(label() + " was cancelled");
    }

    @Override
    public final void cancel(CancellationException cause) {
        StackReserve.checkForStep();
        fail(requireNonNull(cause, "cause"));
    }

    /** Cancels the job, with a cause that may be a failure. It is for callbacks too, and so does not check the stack. */
    public final void fail(Throwable cause) {
        Cascade cascade = new Cascade();
        accept(cause, cascade);
        cascade.run();
    }

    @Override
    final void ownerCancelled(CancellationException cause, Cascade cascade) {
        accept(cause, cascade);
    }

    /** Returns false if it is too late for the cause to count. */
    private boolean accept(Throwable cause, Cascade cascade) {
        synchronized (this) {
            if (sealed) {
                return false;
            }
            if (!bodyDone && (state == JobState.NEW || !hasBody())) {
                bodyDone = true;
                cascade.push(() -> awaitChildren(cascade));
            }
            addCause(cause, cascade);
            return true;
        }
    }

    /** The first cause cancels the dependents, oldest first, and then goes to the parent. */
    private void addCause(Throwable cause, Cascade cascade) {
        if (causes != null) {
            causes.add(cause);
            return;
        }
        causes = new Causes(cause);
        state = JobState.CANCELLING;
        if (!(cause instanceof CancellationException)) {
            cascade.push(() -> offerToParent(cause, cascade));
        }
        if (dependents != null) {
            CancellationException cancellation = causes.cancellation(this);
            cascade.pushEach(Link.copy(dependents).iterator(), each -> each.ownerCancelled(cancellation, cascade));
        }
    }

    /** Returns whether somebody else now answers for the failure. */
    private boolean offerToParent(Throwable failure, Cascade cascade) {
        JobNode above = parent;
        return throwsToCaller()
                || (above != null
                        && !above.isSupervisor()
                        && above.accept(failure, cascade)
                        && above.answersForFailure());
    }

    /** Ends the job's own work. The job ends too, now or when its last child does. Returns false if it is not the first call. */
    final boolean finishBody(@Nullable Object result, @Nullable Throwable failure) {
        Cascade cascade = new Cascade();
        synchronized (this) {
            if (bodyDone) {
                return false;
            }
            bodyDone = true;
            outcome = result;
            cascade.push(() -> awaitChildren(cascade));
            if (failure != null) {
                addCause(failure, cascade);
            } else if (causes == null) {
                state = JobState.COMPLETING;
            }
        }
        cascade.run();
        return true;
    }

    /** Watches one child at a time, as kotlinx.coroutines does: that fixes the order in which waiters wake. */
    private void awaitChildren(Cascade cascade) {
        for (JobNode child = firstChildOrSeal(); child != null; child = firstChildOrSeal()) {
            Watcher wakeParent = new Watcher() {
                @Override
                void jobEnded(JobNode job, Cascade later) {
                    awaitChildren(later);
                }
            };
            if (child.addWatcher(wakeParent)) {
                return;
            }
            removeDependent(child);
        }
        Throwable failure = causes == null ? null : causes.resolve();
        if (failure == null || failure instanceof CancellationException) {
            end(failure, cascade);
            return;
        }
        cascade.push(() -> end(failure, cascade));
        if (!offerToParent(failure, cascade)) {
            onUnclaimedFailure(failure);
        }
    }

    private synchronized @Nullable JobNode firstChildOrSeal() {
        for (Dependent each = dependents; each != null; each = each.next) {
            if (each instanceof JobNode child) {
                return child;
            }
        }
        sealed = true;
        return null;
    }

    private void end(@Nullable Throwable failure, Cascade cascade) {
        onEnding(failure);
        JobNode above;
        List<Watcher> toTell;
        synchronized (this) {
            if (failure != null) {
                outcome = failure;
            }
            above = parent;
            parent = null;
            toTell = Link.copy(watchers);
            state = failure == null ? JobState.COMPLETED : JobState.CANCELLED;
        }
        if (above != null) {
            above.removeDependent(this);
        }
        world.jobEnded(this, above);
        cascade.pushEach(toTell.iterator(), watcher -> {
            if (removeWatcher(watcher)) {
                watcher.jobEnded(this, cascade);
            }
        });
    }

    /** Returns false, and does not add it, if the job is no longer active. */
    final synchronized boolean addDependent(Dependent dependent) {
        if (!isActive()) {
            return false;
        }
        dependents = Link.append(dependents, dependent);
        return true;
    }

    final synchronized void removeDependent(Dependent dependent) {
        dependents = Link.remove(dependents, dependent);
    }

    /** Returns false, and does not add it, if the job has ended. */
    final synchronized boolean addWatcher(Watcher watcher) {
        if (isCompleted()) {
            return false;
        }
        watchers = Link.append(watchers, watcher);
        return true;
    }

    final synchronized boolean removeWatcher(Watcher watcher) {
        boolean present = watcher.previous != null;
        watchers = Link.remove(watchers, watcher);
        return present;
    }

    @Override
    public final DisposableHandle invokeOnCompletion(Consumer<? super @Nullable Throwable> handler) {
        requireNonNull(handler, "handler");
        return onEnd(failure -> {
            if (failure != null) {
                Event.FAILURE_READ.report(this, null);
            }
            handler.accept(failure);
        });
    }

    /** As {@link #invokeOnCompletion}, for a handler that does not show the failure to the user. */
    public final DisposableHandle onEnd(Consumer<? super @Nullable Throwable> handler) {
        Watcher watcher = Watcher.of(handler);
        if (!addWatcher(watcher)) {
            handler.accept(failure());
        }
        return () -> removeWatcher(watcher);
    }

    /** Runs a user's handler, whose exception must not cut a cascade short. */
    public final void runHandler(Runnable handler) {
        try {
            handler.run();
        } catch (Throwable failure) {
            Uncaught.report(this, failure);
        }
    }

    @Override
    public final void join() {
        Joining.join(this);
    }

    @Override
    public final void cancelAndJoin() {
        Fiber.require("cancelAndJoin");
        cancel();
        join();
    }

    @Override
    public final void cancelChildren() {
        StackReserve.checkForStep();
        CancellationException cause = new CancellationException("The children of " + label() + " were cancelled");
        childNodes().forEach(child -> child.cancel(cause));
    }

    public final void ensureActive() {
        if (!isActive()) {
            throw cancellation();
        }
    }

    /** What to throw into work that needs this job to be active, when it is not. */
    public final synchronized CancellationException cancellation() {
        return causes != null ? causes.cancellation(this) : new CancellationException(label() + " has completed");
    }

    /** The first cause, from the moment that the job began to cancel. */
    final synchronized @Nullable Causes causes() {
        return causes;
    }

    /** The failure or cancellation with which the job has ended, if it has. */
    public final @Nullable Throwable failure() {
        return state == JobState.CANCELLED ? (Throwable) outcome : null;
    }

    /** The result of a job that has ended, or its failure thrown. */
    final @Nullable Object resultOrThrow() {
        Throwable failure = failure();
        if (failure != null) {
            throw Unchecked.rethrow(failure);
        }
        return outcome;
    }

    public final synchronized List<JobNode> childNodes() {
        List<JobNode> children = new ArrayList<>();
        for (Dependent each = dependents; each != null; each = each.next) {
            if (each instanceof JobNode child && !child.isCompleted()) {
                children.add(child);
            }
        }
        return children;
    }

    @Override
    public final List<Job> children() {
        return Collections.unmodifiableList(childNodes());
    }

    @Override
    public final synchronized @Nullable JobNode parent() {
        return parent;
    }

    @Override
    public final JobState state() {
        return state;
    }

    @Override
    public final boolean isActive() {
        JobState now = state;
        return now == JobState.ACTIVE || now == JobState.COMPLETING;
    }

    @Override
    public final boolean isCompleted() {
        JobState now = state;
        return now == JobState.COMPLETED || now == JobState.CANCELLED;
    }

    @Override
    public final boolean isCancelled() {
        JobState now = state;
        return now == JobState.CANCELLING || now == JobState.CANCELLED;
    }

    public final World world() {
        return world;
    }

    public final long id() {
        return id;
    }

    /** The job under whose id dumps list this one. A nested scope is listed as part of its coroutine. */
    public JobNode listedAs() {
        return this;
    }

    /** Such as {@code checkout#12}. */
    public final String label() {
        return requireNonNullElse(name(), listedAs().kind()) + "#" + listedAs().id;
    }

    @Override
    public final String toString() {
        return label() + "{" + state + "}";
    }
}
