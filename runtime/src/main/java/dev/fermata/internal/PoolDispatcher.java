package dev.fermata.internal;

import dev.fermata.internal.engine.ElasticPool;
import java.util.Locale;
import java.util.concurrent.RejectedExecutionException;

/** The two pools that the whole process shares. */
public final class PoolDispatcher extends AbstractDispatcher {
    public static final PoolDispatcher DEFAULT =
            new PoolDispatcher("Default", Math.max(2, Runtime.getRuntime().availableProcessors()), false);
    public static final PoolDispatcher IO = new PoolDispatcher("IO", Integer.MAX_VALUE, true);

    private final String name;

    private final ElasticPool pool;
    private final boolean allowsBlocking;

    private PoolDispatcher(String name, int maxThreads, boolean allowsBlocking) {
        this.name = name;
        // A worker holds no monitor between tasks.
        this.pool = new ElasticPool("fermata-" + name.toLowerCase(Locale.ROOT), maxThreads, Fiber::runOnPreparedThread);

        this.allowsBlocking = allowsBlocking;
    }

    @Override
    public void dispatch(Task task) {
        try {
            pool.execute(task);
        } catch (RejectedExecutionException noThread) {
            if (allowsBlocking) {
                // Rejected tasks come here to end, so there is nowhere further to send them.
                task.fiber().scope().fail(noThread);
                task.run();
            } else {
                task.rejected(rejection(noThread));
            }
        }
    }

    @Override
    public boolean allowsBlocking() {
        return allowsBlocking;
    }

    @Override
    public boolean hasBacklog() {
        return pool.hasBacklog();
    }

    @Override
    public String toString() {
        return name;
    }
}
