package dev.fermata.internal;

import static java.util.Objects.requireNonNull;

import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineDispatcher;
import dev.fermata.CoroutineExceptionHandler;
import dev.fermata.CoroutineName;
import dev.fermata.Job;
import dev.fermata.JobState;
import dev.fermata.ThreadContextElement;
import dev.fermata.TimeoutCancellationException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A job with a body that runs on a {@link Fiber}: a whole coroutine, or a scope nested in one. */
public abstract class AbstractCoroutine extends JobNode {
    /** The context without the job. Children that add nothing share it. */
    final CoroutineContext inherited;

    final AbstractDispatcher dispatcher;

    /** Where this job's cancellation was first thrown into its body, if anyone observes. Only its own fiber touches it. */
    private @Nullable Throwable cancellationThrownAt;

    // Only its own fiber touches these.
    private @Nullable AbstractCoroutine launchScope;
    private @Nullable Runnable unbinding;

    /** What the body itself has thrown, which has the body's stack already. Only its own fiber touches it. */
    private @Nullable Throwable bodyFailure;

    /** Where this job was given a handler, for as long as no failure has a way to that handler. */
    private volatile @Nullable Throwable idleHandlerGivenAt;

    protected AbstractCoroutine(LaunchContext launchContext, JobState initial) {
        super(launchContext.world(), initial);
        inherited = launchContext.context();
        dispatcher = launchContext.dispatcher();
    }

    /** Null before the body is under way and after it has ended. */
    public abstract @Nullable Fiber fiber();

    /** The scope in which this one is nested on the same fiber. */
    public @Nullable AbstractCoroutine outer() {
        return null;
    }

    /** Whether a failure that no parent takes goes to the handler in this job's context. */
    protected boolean givesFailureToHandler() {
        return false;
    }

    /** The scope whose children the user's {@code launch} and {@code async} make from inside this one. */
    public final AbstractCoroutine launchScope() {
        return launchScope == null ? this : launchScope;
    }

    /** Hides this scope, which is the runtime's own, from the user's code that runs in it. Only its own fiber may call it. */
    public final void forwardLaunchesTo(AbstractCoroutine visible) {
        launchScope = visible;
    }

    /** What a child of this scope inherits. */
    public final LaunchContext launchContext(CoroutineContext added) {
        if (requireNonNull(added, "context") == CoroutineContext.EMPTY) {
            return new LaunchContext(world(), this, inherited, dispatcher, added, this);
        }
        Job job = added.get(Job.KEY);
        CoroutineDispatcher wanted = added.get(CoroutineDispatcher.KEY);
        return new LaunchContext(
                world(),
                job == null ? this : JobNode.of(job),
                inherited.plus(added.minusKey(Job.KEY)),
                wanted == null ? dispatcher : world().route(AbstractDispatcher.of(wanted)),
                added,
                this);
    }

    /** Joins the tree, and tells the observer of anything in the context that will not do what it seems to. */
    public final void attach(LaunchContext launchContext) {
        JobNode parent = launchContext.parent();
        attachTo(parent);
        if (world().observer() == null) {
            return;
        }
        if (isSupervisor() && inherited.get(CoroutineExceptionHandler.KEY) != null) {
            for (JobNode above = this;
                    above instanceof AbstractCoroutine each;
                    above = each.outer() != null ? each.outer() : each.parent()) {
                each.idleHandlerGivenAt = null;
            }
        }
        AbstractCoroutine maker = launchContext.maker();
        if (maker != null && parent != maker) {
            DebugEvent.PARENT_REPLACED.report(this, maker);
        }
        CoroutineExceptionHandler handler = launchContext.added().get(CoroutineExceptionHandler.KEY);
        boolean isNew =
                handler != null && (maker == null || maker.inherited.get(CoroutineExceptionHandler.KEY) != handler);
        boolean parentTakesFailure = parent != null && !parent.isSupervisor() && parent.answersForFailure();
        if (isNew && (parentTakesFailure || !givesFailureToHandler())) {
            idleHandlerGivenAt = new Throwable();
        }
    }

    @Override
    protected void onEnding(@Nullable Throwable failure) {
        if (idleHandlerGivenAt != null) {
            DebugEvent.HANDLER_UNREACHABLE.report(this, idleHandlerGivenAt);
        }
    }

    /** Puts these elements' values on the calling thread, which is this job's fiber's. If one throws, the others stay to be unbound. */
    public final void bindThreadContext(CoroutineContext elements) {
        for (CoroutineContext.Element element : elements.elements()) {
            if (element instanceof ThreadContextElement<?> bound) {
                bind(bound);
            }
        }
    }

    private <S extends @Nullable Object> void bind(ThreadContextElement<S> element) {
        CoroutineContext context = context();
        S previous = element.updateThreadContext(context);
        Runnable earlier = unbinding;
        unbinding = () -> {
            runHandler(() -> element.restoreThreadContext(context, previous));
            if (earlier != null) {
                earlier.run();
            }
        };
    }

    /** It never throws. */
    public final void unbindThreadContext() {
        Runnable all = unbinding;
        unbinding = null;
        if (all != null) {
            all.run();
        }
    }

    /** Called by the job's own fiber when the body has returned or thrown. */
    public final void bodyEnded(@Nullable Object result, @Nullable Throwable failure) {
        if (cancellationThrownAt != null && failure == null) {
            DebugEvent.RETURNED_AFTER_CANCELLATION.report(this, cancellationThrownAt);
        }
        cancellationThrownAt = null;
        bodyFailure = failure;
        if (failure instanceof TimeoutCancellationException && isActive() && endsUnheardWhenCancelled()) {
            DebugEvent.TIMEOUT_ESCAPED.report(this, List.of(String.valueOf(failure.getMessage()), failure));
        }
        finishBody(result, failure);
    }

    /** Whether nobody is thrown a cancellation with which this job ends. */
    protected boolean endsUnheardWhenCancelled() {
        return false;
    }

    @Override
    protected boolean hasCallersStack(Throwable failure) {
        return throwsToCaller() && failure == bodyFailure;
    }

    /** A timeout is about to be thrown into this scope's body, or into a scope nested in it. */
    protected void onTimeoutThrown(TimeoutCancellationException timeout) {}

    public final boolean wasThrownCancellation() {
        return cancellationThrownAt != null;
    }

    /** A cancellation point of this scope's own body. */
    public final void checkCancellation() {
        if (!isActive()) {
            throw noteThrown(cancellation());
        }
    }

    /** Notes a cancellation that is about to be thrown into this scope's body. */
    public final <X extends Throwable> X noteThrown(X cancellation) {
        if (cancellation instanceof TimeoutCancellationException timeout) {
            for (AbstractCoroutine scope = this; scope != null; scope = scope.outer()) {
                scope.onTimeoutThrown(timeout);
            }
        }
        if (cancellationThrownAt != null) {
            DebugEvent.CANCELLATION_THROWN_AGAIN.report(this, null);
        } else if (world().observer() != null) {
            cancellationThrownAt = new Throwable();
        }
        return cancellation;
    }

    /** The context without the job. */
    public final CoroutineContext inherited() {
        return inherited;
    }

    public final CoroutineContext context() {
        return inherited.plus(this);
    }

    /** As {@code context().get(key)}, for any key but the job's. */
    public final <E extends CoroutineContext.Element> @Nullable E element(Key<E> key) {
        return inherited.get(key);
    }

    /** Whether the two contexts differ in their jobs alone. */
    public final boolean hasSameElementsAs(AbstractCoroutine other) {
        return inherited.equals(other.inherited);
    }

    public final AbstractDispatcher dispatcher() {
        return dispatcher;
    }

    /** The clock by which this scope's delays and timeouts run. */
    public final TimerService timers() {
        TimerService.Choice choice = inherited.get(TimerService.Choice.KEY);
        return choice != null ? choice.timers() : world().timersFor(dispatcher);
    }

    @Override
    final CoroutineContext handlerContext() {
        return context();
    }

    @Override
    protected final @Nullable String name() {
        CoroutineName name = inherited.get(CoroutineName.KEY);
        return name == null ? null : name.name();
    }

    @Override
    protected String kind() {
        return "coroutine";
    }
}
