package dev.fermata.internal;

import dev.fermata.DisposableHandle;
import dev.fermata.internal.engine.ElasticPool;
import dev.fermata.internal.engine.Engine;
import dev.fermata.internal.events.EventSink;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Who owns a job: the process, or something that has taken over its dispatchers and its clock, as a test does. */
public class World {
    public static final World PROCESS = new World();

    private static volatile @Nullable Supplier<@Nullable World> ambient;

    private volatile @Nullable DebugListener observer;

    /** Null while nobody records. It is plain, to cost nothing: a thread that sees it late misses an event. */
    @Nullable
    JobEventWriter eventWriter;

    protected World() {}

    /** Sets what knows the world of a thread that has not entered one itself. */
    public static void findAmbientWith(Supplier<@Nullable World> finder) {
        ambient = finder;
    }

    /** The world of the calling coroutine, or the one that the calling thread has entered, or else the process. */
    public static World current() {
        Fiber fiber = Fiber.ofThread();
        World world = fiber != null ? fiber.scope().world() : DispatcherThreadState.enteredWorld();
        Supplier<@Nullable World> finder = ambient;
        if (world == null && finder != null) {
            world = finder.get();
        }
        return world != null && world.isOpen() ? world : PROCESS;
    }

    /** Makes this the world of what the calling thread creates outside any coroutine, until the handle is disposed. */
    public final DisposableHandle enter() {
        DispatcherThreadState threadState = DispatcherThreadState.ofThread();
        World previous = threadState.world;
        threadState.world = this;
        return () -> threadState.world = previous;
    }

    public final @Nullable DebugListener observer() {
        return observer;
    }

    public final synchronized void addObserver(DebugListener added) {
        DebugListener earlier = observer;
        observer = earlier == null
                ? added
                : (event, job, detail) -> {
                    earlier.observe(event, job, detail);
                    added.observe(event, job, detail);
                };
    }

    /** Sends the events of this world's jobs to the recorder, as {@link EventSink} makes them. Null ends that. */
    public final synchronized void recordWith(@Nullable Consumer<@Nullable Object[]> recorder) {
        eventWriter = recorder == null ? null : new JobEventWriter(recorder);
    }

    /** Where others than jobs tell of themselves. Null while nobody records. */
    public final @Nullable EventSink events() {
        JobEventWriter writer = eventWriter;
        return writer == null ? null : writer.sink;
    }

    /** What the calling thread does until {@link #leaveObserver} is none of the program's doing. */
    protected void enterObserver() {}

    protected void leaveObserver() {}

    /** False once the world takes no new jobs. */
    public boolean isOpen() {
        return true;
    }

    /** The dispatcher that really runs a coroutine which asks for this one. */
    protected AbstractDispatcher route(AbstractDispatcher dispatcher) {
        dispatcher.checkUsable();
        return dispatcher;
    }

    protected TimerService timersFor(AbstractDispatcher dispatcher) {
        return dispatcher.timers();
    }

    /** The threads that stand in for a caller who is away from its loop. */
    public Executor helpers() {
        return ElasticPool.HELPERS;
    }

    public Engine engine() {
        return Engine.current();
    }

    protected long nanoTime() {
        return System.nanoTime();
    }

    /** The clock by which a blocking call is measured. */
    protected long blockingNanoTime() {
        return System.nanoTime();
    }

    /** The loop that a {@code runBlocking} must drive in place of one of its own, if there is one. */
    public @Nullable EventLoop sharedLoop() {
        return null;
    }

    /** Whether the observer's hearing of an uncaught failure is enough, with no word to the thread's handler. */
    protected boolean answersForUncaughtFailures() {
        return false;
    }

    /** Keeps the world's clock, if it has one, from moving until the handle is disposed: real work is under way. */
    public DisposableHandle holdClock(AbstractCoroutine worker, String work) {
        return () -> {};
    }

    /** Throws if the fiber would never come back from this dispatcher. */
    public void checkMove(Fiber fiber, AbstractDispatcher to) {}

    /** Whether the listener wants to hear of this producer's failure, unless a receiver gets it. */
    public boolean tracksFailureOf(AbstractCoroutine producer) {
        return false;
    }

    /** The running coroutine is about to use something shared, and could be overtaken here. */
    protected void mayPreempt(Fiber fiber) {}

    protected void jobCreated(JobNode job, @Nullable JobNode parent) {
        if (parent == null && job.listedAs() == job) {
            RootJobs.add(job);
        }
    }

    protected void jobEnded(JobNode job, @Nullable JobNode parent) {
        if (parent == null && job.listedAs() == job) {
            RootJobs.remove(job);
        }
    }
}
