package dev.fermata.internal;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.fermata.CoroutineContext;
import dev.fermata.DisposableHandle;
import dev.fermata.Job;
import dev.fermata.JobState;
import dev.fermata.internal.stack.StackReserve;
import dev.fermata.internal.util.ListNode;
import dev.fermata.internal.util.Unchecked;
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
 * holds one: a change is decided under the lock, and its consequences go into a {@link JobWorklist}.
 */
public abstract class JobNode extends CancellationTarget implements Job {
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

    private @Nullable CancellationCauses causes;

    /** The result, or the failure if the state is CANCELLED. Published by the last write of {@link #state}. */
    private @Nullable Object outcome;

    private @Nullable JobNode parent;
    private @Nullable CancellationTarget cancellationTargets;
    private @Nullable CompletionListener completionListeners;

    /** What timelines call it. Threads that race to set it make equal ones. */
    @Nullable
    List<Object> actor;

    protected JobNode(World world, JobState initial) {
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
    protected abstract @Nullable String name();

    /** A job with no body has nothing to wait for but its children once it is cancelled. */
    public boolean hasBody() {
        return true;
    }

    public boolean isSupervisor() {
        return false;
    }

    /** Whether a child's failure, once this job has it, is sure to reach somebody. */
    public boolean answersForFailure() {
        return true;
    }

    /** Whether this job's failure is thrown to a caller, and so is not the parent's business. */
    protected boolean throwsToCaller() {
        return false;
    }

    /** The job has failed, and no parent has taken the failure. */
    protected void onUnclaimedFailure(Throwable failure) {}

    /** Whether a timer will cancel this job. */
    public boolean isTimeout() {
        return false;
    }

    /** Where the job was launched, if that was recorded. */
    protected @Nullable Throwable launchSite() {
        return null;
    }

    /** Whether this failure of the job's was thrown on the stack of whoever gets the result. */
    protected boolean hasCallersStack(Throwable failure) {
        return false;
    }

    /** A lazy job has been started. */
    protected void onStart() {}

    /** The job is about to publish its end, with this failure or cancellation if any. */
    protected void onEnding(@Nullable Throwable failure) {}

    /** Where an exception from a user's handler goes. */
    CoroutineContext handlerContext() {
        return this;
    }

    /** Joins the tree. Called once, before the job is started or shown to anyone. */
    public final void attachTo(@Nullable JobNode newParent) {
        CancellationException refusal = null;
        if (newParent != null) {
            if (newParent.state == JobState.NEW) {
                newParent.start();
            }
            synchronized (newParent) {
                if (!newParent.sealed) {
                    parent = newParent;
                    newParent.cancellationTargets = ListNode.append(newParent.cancellationTargets, this);
                }
                if (newParent.sealed || newParent.causes != null) {
                    refusal = newParent.cancellation();
                }
            }
        }
        world.jobCreated(this, parent);
        if (hasBody() && listedAs() == this) {
            JobEvent.LAUNCHED.record(this, null);
        }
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
        JobEvent.WOKEN.record(this, null);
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

    public final CancellationException plainCancellation() {
        return new CancellationException(label() + " was cancelled");
    }

    @Override
    public final void cancel(CancellationException cause) {
        StackReserve.checkForStep();
        fail(requireNonNull(cause, "cause"));
    }

    /** Cancels the job, with a cause that may be a failure. It is for callbacks too, and so does not check the stack. */
    public final void fail(Throwable cause) {
        JobWorklist worklist = new JobWorklist();
        accept(cause, worklist);
        worklist.run();
    }

    @Override
    protected final void ownerCancelled(CancellationException cause, JobWorklist worklist) {
        accept(cause, worklist);
    }

    /** Returns false if it is too late for the cause to count. */
    private boolean accept(Throwable cause, JobWorklist worklist) {
        boolean first;
        synchronized (this) {
            if (sealed) {
                return false;
            }
            if (!bodyDone && (state == JobState.NEW || !hasBody())) {
                bodyDone = true;
                worklist.push(() -> awaitChildren(worklist));
            }
            first = causes == null;
            addCause(cause, worklist);
        }
        if (first) {
            JobEvent.CANCELLED.record(this, cause);
        }
        return true;
    }

    /** The first cause cancels the targets, oldest first, and then goes to the parent. */
    private void addCause(Throwable cause, JobWorklist worklist) {
        if (causes != null) {
            causes.add(cause);
            return;
        }
        causes = new CancellationCauses(cause);
        state = JobState.CANCELLING;
        if (!(cause instanceof CancellationException)) {
            worklist.push(() -> offerToParent(cause, worklist));
        }
        if (cancellationTargets != null) {
            CancellationException cancellation = causes.cancellation(this);
            worklist.pushEach(ListNode.copy(cancellationTargets), each -> each.ownerCancelled(cancellation, worklist));
        }
    }

    /** Returns whether somebody else now answers for the failure. */
    private boolean offerToParent(Throwable failure, JobWorklist worklist) {
        JobNode above = parent;
        return throwsToCaller()
                || (above != null
                        && !above.isSupervisor()
                        && above.accept(failure, worklist)
                        && above.answersForFailure());
    }

    /** Ends the job's own work. The job ends too, now or when its last child does. Returns false if it is not the first call. */
    protected final boolean finishBody(@Nullable Object result, @Nullable Throwable failure) {
        JobWorklist worklist = new JobWorklist();
        boolean wasActive;
        synchronized (this) {
            if (bodyDone) {
                return false;
            }
            wasActive = causes == null;
            bodyDone = true;
            outcome = result;
            if (failure != null) {
                worklist.push(() -> awaitChildren(worklist));
                addCause(failure, worklist);
            } else if (causes == null) {
                state = JobState.COMPLETING;
            }
        }
        if (failure == null) {
            awaitChildren(worklist);
        } else if (!(failure instanceof CancellationException)) {
            JobEvent.FAILED.record(this, failure);
        } else if (wasActive && listedAs() == this) {
            JobEvent.CANCELLED.record(this, failure);
        }
        worklist.run();
        return true;
    }

    /** Watches one child at a time, as kotlinx.coroutines does: that fixes the order in which waiters wake. */
    private void awaitChildren(JobWorklist worklist) {
        for (JobNode child = firstChildOrSeal(); child != null; child = firstChildOrSeal()) {
            CompletionListener wakeParent = new CompletionListener() {
                @Override
                void jobEnded(JobNode job, JobWorklist later) {
                    awaitChildren(later);
                }
            };
            if (child.addCompletionListener(wakeParent)) {
                return;
            }
            removeCancellationTarget(child);
        }
        Throwable failure = causes == null ? null : causes.resolve();
        if (failure == null || failure instanceof CancellationException) {
            end(failure, worklist);
            return;
        }
        worklist.push(() -> end(failure, worklist));
        if (!offerToParent(failure, worklist)) {
            onUnclaimedFailure(failure);
        }
    }

    private synchronized @Nullable JobNode firstChildOrSeal() {
        JobNode child = firstChild();
        sealed |= child == null;
        return child;
    }

    final synchronized boolean hasChildren() {
        return firstChild() != null;
    }

    private @Nullable JobNode firstChild() {
        for (CancellationTarget each = cancellationTargets; each != null; each = each.next()) {
            if (each instanceof JobNode child) {
                return child;
            }
        }
        return null;
    }

    private void end(@Nullable Throwable failure, JobWorklist worklist) {
        onEnding(failure);
        JobNode above;
        List<CompletionListener> toTell;
        synchronized (this) {
            if (failure != null) {
                outcome = failure;
            }
            above = parent;
            parent = null;
            toTell = ListNode.copy(completionListeners);
            state = failure == null ? JobState.COMPLETED : JobState.CANCELLED;
        }
        if (above != null) {
            above.removeCancellationTarget(this);
        }
        JobEvent.ENDED.record(this, null);
        world.jobEnded(this, above);
        worklist.pushEach(toTell, listener -> {
            if (removeCompletionListener(listener)) {
                listener.jobEnded(this, worklist);
            }
        });
    }

    /** Returns false, and does not add it, if the job is no longer active. */
    public final synchronized boolean addCancellationTarget(CancellationTarget target) {
        if (!isActive()) {
            return false;
        }
        cancellationTargets = ListNode.append(cancellationTargets, target);
        return true;
    }

    public final synchronized void removeCancellationTarget(CancellationTarget target) {
        cancellationTargets = ListNode.remove(cancellationTargets, target);
    }

    /** Returns false, and does not add it, if the job has ended. */
    public final synchronized boolean addCompletionListener(CompletionListener listener) {
        if (isCompleted()) {
            return false;
        }
        completionListeners = ListNode.append(completionListeners, listener);
        return true;
    }

    public final synchronized boolean removeCompletionListener(CompletionListener listener) {
        boolean present = listener.isInList();
        completionListeners = ListNode.remove(completionListeners, listener);
        return present;
    }

    @Override
    public final DisposableHandle invokeOnCompletion(Consumer<? super @Nullable Throwable> handler) {
        requireNonNull(handler, "handler");
        return onEnd(failure -> {
            if (failure != null) {
                DebugEvent.FAILURE_READ.report(this, null);
            }
            handler.accept(failure);
        });
    }

    /** As {@link #invokeOnCompletion}, for a handler that does not show the failure to the user. */
    public final DisposableHandle onEnd(Consumer<? super @Nullable Throwable> handler) {
        CompletionListener listener = CompletionListener.of(handler);
        if (!addCompletionListener(listener)) {
            handler.accept(failure());
        }
        return () -> removeCompletionListener(listener);
    }

    /** Runs a user's handler, whose exception must not cut a worklist short. */
    public final void runHandler(Runnable handler) {
        try {
            handler.run();
        } catch (Throwable failure) {
            UncaughtFailures.report(this, failure);
        }
    }

    @Override
    public final void join() {
        JobJoins.join(this);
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
    final synchronized @Nullable CancellationCauses causes() {
        return causes;
    }

    /** The failure, if one and no mere cancellation is why the job has begun to cancel. */
    public final @Nullable Throwable pendingFailure() {
        CancellationCauses known = causes();
        return known == null || known.first instanceof CancellationException ? null : known.first;
    }

    /** The failure or cancellation with which the job has ended, if it has. */
    public final @Nullable Throwable failure() {
        return state == JobState.CANCELLED ? (Throwable) outcome : null;
    }

    /** The result of a job that has ended, or its failure thrown. */
    public final @Nullable Object resultOrThrow() {
        Throwable failure = failure();
        if (failure != null) {
            throw Unchecked.rethrow(hasCallersStack(failure) ? failure : CallerTraces.add(failure));
        }
        return outcome;
    }

    public final synchronized List<JobNode> childNodes() {
        List<JobNode> children = new ArrayList<>();
        for (CancellationTarget each = cancellationTargets; each != null; each = each.next()) {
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
