package dev.fermata.test.internal.explore;

import org.jspecify.annotations.Nullable;

/** One run as a person reads it, which is its {@code toString}. */
public interface Trace {
    /**
     * Called before the step runs.
     *
     * @param overtaken what the default order would have run, if that is another
     * @param point where that one has been stopped, if it was running
     */
    void add(Candidate step, @Nullable Candidate overtaken, @Nullable SwitchPoint point, long nowNanos);
}
