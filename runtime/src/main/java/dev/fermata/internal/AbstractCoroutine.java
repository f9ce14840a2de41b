package dev.fermata.internal;

import static java.util.Objects.requireNonNull;

import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineDispatcher;
import dev.fermata.CoroutineExceptionHandler;
import dev.fermata.CoroutineName;
import dev.fermata.Job;
import dev.fermata.JobState;
import org.jspecify.annotations.Nullable;

/** A job with a body that runs on a {@link Fiber}: a whole coroutine, or a scope nested in one. */
public abstract class Coroutine extends JobNode {
    /** The context without the job. Children that add nothing share it. */
    final CoroutineContext inherited;

    final Dispatcher dispatcher;

    /** Where this job's cancellation was first thrown into its body, if anyone observes. Only its own fiber touches it. */
    private @Nullable Throwable cancellationThrownAt;

    /** Where this job was given a handler, for as long as no failure has a way to that handler. */
    private volatile @Nullable Throwable idleHandlerGivenAt;

    Coroutine(Lineage lineage, JobState initial) {
        super(lineage.world(), initial);
        inherited = lineage.context();
        dispatcher = lineage.dispatcher();
    }

    /** Null before the body is under way and after it has ended. */
    public abstract @Nullable Fiber fiber();

    /** The scope in which this one is nested on the same fiber. */
    public @Nullable Coroutine outer() {
        return null;
    }

    /** Whether a failure that no parent takes goes to the handler in this job's context. */
    boolean givesFailureToHandler() {
        return false;
    }

    /** What a child of this scope inherits. */
    public final Lineage lineage(CoroutineContext added) {
        if (requireNonNull(added, "context") == CoroutineContext.EMPTY) {
            return new Lineage(world(), this, inherited, dispatcher, added, this);
        }
        Job job = added.get(Job.KEY);
        CoroutineDispatcher wanted = added.get(CoroutineDispatcher.KEY);
        return new Lineage(
                world(),
                job == null ? this : JobNode.of(job),
                inherited.plus(added.minusKey(Job.KEY)),
                wanted == null ? dispatcher : world().route(Dispatcher.of(wanted)),
                added,
                this);
    }

    /** Joins the tree, and tells the observer of anything in the context that will not do what it seems to. */
    final void attach(Lineage lineage) {
        JobNode parent = lineage.parent();
        attachTo(parent);
        if (world().observer() == null) {
            return;
        }
        if (isSupervisor() && inherited.get(CoroutineExceptionHandler.KEY) != null) {
            for (JobNode above = this;
                    above instanceof Coroutine each;
                    above = each.outer() != null ? each.outer() : each.parent()) {
                each.idleHandlerGivenAt = null;
            }
        }
        Coroutine maker = lineage.maker();
        if (maker != null && parent != maker) {
            Event.PARENT_REPLACED.report(this, maker);
        }
        CoroutineExceptionHandler handler = lineage.added().get(CoroutineExceptionHandler.KEY);
        boolean isNew =
                handler != null && (maker == null || maker.inherited.get(CoroutineExceptionHandler.KEY) != handler);
        boolean parentTakesFailure = parent != null && !parent.isSupervisor() && parent.answersForFailure();
        if (isNew && (parentTakesFailure || !givesFailureToHandler())) {
            idleHandlerGivenAt = new Throwable();
        }
    }

    @Override
    void onEnding(@Nullable Throwable failure) {
        if (idleHandlerGivenAt != null) {
            Event.HANDLER_UNREACHABLE.report(this, idleHandlerGivenAt);
        }
    }

    /** Called by the job's own fiber when the body has returned or thrown. */
    final void bodyEnded(@Nullable Object result, @Nullable Throwable failure) {
        if (cancellationThrownAt != null && failure == null) {
            Event.RETURNED_AFTER_CANCELLATION.report(this, cancellationThrownAt);
        }
        cancellationThrownAt = null;
        finishBody(result, failure);
    }

    final boolean wasThrownCancellation() {
        return cancellationThrownAt != null;
    }

    /** A cancellation point of this scope's own body. */
    public final void checkCancellation() {
        if (!isActive()) {
            throw noteThrown(cancellation());
        }
    }

    /** Notes a cancellation that is about to be thrown into this scope's body. */
    final <X extends Throwable> X noteThrown(X cancellation) {
        if (cancellationThrownAt != null) {
            Event.CANCELLATION_THROWN_AGAIN.report(this, null);
        } else if (world().observer() != null) {
            cancellationThrownAt = new Throwable();
        }
        return cancellation;
    }

    public final CoroutineContext context() {
        return inherited.plus(this);
    }

    /** As {@code context().get(key)}, for any key but the job's. */
    public final <E extends CoroutineContext.Element> @Nullable E element(Key<E> key) {
        return inherited.get(key);
    }

    /** Whether the two contexts differ in their jobs alone. */
    public final boolean hasSameElementsAs(Coroutine other) {
        return inherited.equals(other.inherited);
    }

    public final Dispatcher dispatcher() {
        return dispatcher;
    }

    /** The clock by which this scope's delays and timeouts run. */
    public final Timers timers() {
        Timers.Choice choice = inherited.get(Timers.Choice.KEY);
        return choice != null ? choice.timers() : world().timersFor(dispatcher);
    }

    @Override
    final CoroutineContext handlerContext() {
        return context();
    }

    @Override
    final @Nullable String name() {
        CoroutineName name = inherited.get(CoroutineName.KEY);
        return name == null ? null : name.name();
    }

    @Override
    protected String kind() {
        return "coroutine";
    }
}
