package dev.fermata.test.internal.threads;

import dev.fermata.internal.AbstractDispatcher;
import dev.fermata.internal.DispatcherView;
import dev.fermata.internal.PoolDispatcher;
import dev.fermata.internal.SystemTimerService;
import dev.fermata.internal.TimerService;
import dev.fermata.internal.World;
import dev.fermata.internal.dispatch.MainDispatcher;
import dev.fermata.internal.engine.ElasticPool;
import dev.fermata.internal.engine.Engine;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;

/** Puts the coroutines that a run makes on threads of that run, so that they wait by its clock like any other. */
final class ThreadRunWorld extends World {
    private final AbstractDispatcher computation = PoolDispatcher.DEFAULT.withOwnThreads();
    private final AbstractDispatcher blocking = PoolDispatcher.IO.withOwnThreads();
    private final SystemTimerService timers = new SystemTimerService("fermata-timer");
    private final ElasticPool helpers = new ElasticPool("fermata-helper", Integer.MAX_VALUE);
    private final AbstractDispatcher main = AbstractDispatcher.of(computation.limitedParallelism(1));
    private final Map<AbstractDispatcher, AbstractDispatcher> views = new ConcurrentHashMap<>();
    private volatile boolean open = true;

    void close() {
        open = false;
    }

    @Override
    protected AbstractDispatcher route(AbstractDispatcher wanted) {
        if (wanted instanceof DispatcherView view) {
            AbstractDispatcher base = route(view.base());
            return base == view.base() ? view : views.computeIfAbsent(view, unseen -> view.over(base));
        }
        return wanted == PoolDispatcher.DEFAULT
                ? computation
                : wanted == PoolDispatcher.IO ? blocking : wanted instanceof MainDispatcher ? main : wanted;
    }

    @Override
    protected TimerService timersFor(AbstractDispatcher dispatcher) {
        return dispatcher.timers() instanceof SystemTimerService ? timers : dispatcher.timers();
    }

    @Override
    public SystemTimerService housekeeping() {
        return timers;
    }

    @Override
    public Executor helpers() {
        return helpers;
    }

    /** A mounted coroutine suspends without parking, and the clock would take it to be running. */
    @Override
    public Engine engine() {
        return Engine.PORTABLE;
    }

    @Override
    public boolean isOpen() {
        return open;
    }
}
