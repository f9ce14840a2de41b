package dev.fermata.test.internal.threads;

import dev.fermata.internal.Dispatcher;
import dev.fermata.internal.DispatcherView;
import dev.fermata.internal.MainDispatcher;
import dev.fermata.internal.PoolDispatcher;
import dev.fermata.internal.RealTimers;
import dev.fermata.internal.Timers;
import dev.fermata.internal.World;
import dev.fermata.internal.engine.ElasticPool;
import dev.fermata.internal.engine.Engine;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;

/** Puts the coroutines that a run makes on threads of that run, so that they wait by its clock like any other. */
final class RunWorld extends World {
    private final Dispatcher computation = PoolDispatcher.DEFAULT.withOwnThreads();
    private final Dispatcher blocking = PoolDispatcher.IO.withOwnThreads();
    private final RealTimers timers = new RealTimers("fermata-timer");
    private final ElasticPool helpers = new ElasticPool("fermata-helper", Integer.MAX_VALUE);
    private final Dispatcher main = Dispatcher.of(computation.limitedParallelism(1));
    private final Map<Dispatcher, Dispatcher> views = new ConcurrentHashMap<>();
    private volatile boolean open = true;

    void close() {
        open = false;
    }

    @Override
    protected Dispatcher route(Dispatcher wanted) {
        if (wanted instanceof DispatcherView view) {
            Dispatcher base = route(view.base());
            return base == view.base() ? view : views.computeIfAbsent(view, unseen -> view.over(base));
        }
        return wanted == PoolDispatcher.DEFAULT
                ? computation
                : wanted == PoolDispatcher.IO ? blocking : wanted instanceof MainDispatcher ? main : wanted;
    }

    @Override
    protected Timers timersFor(Dispatcher dispatcher) {
        return dispatcher.timers() instanceof RealTimers ? timers : dispatcher.timers();
    }

    @Override
    protected RealTimers housekeeping() {
        return timers;
    }

    @Override
    protected Executor helpers() {
        return helpers;
    }

    /** A mounted coroutine suspends without parking, and the clock would take it to be running. */
    @Override
    protected Engine engine() {
        return Engine.PORTABLE;
    }

    @Override
    protected boolean isOpen() {
        return open;
    }
}
