package dev.fermata.sync;

import dev.fermata.Action;
import dev.fermata.Computation;
import dev.fermata.internal.util.Unchecked;
import org.jspecify.annotations.Nullable;

/**
 * A fair counting semaphore that suspends.
 *
 * <p>A release happens-before the acquire that gets its permit returns.
 */
@SuppressWarnings("FunctionalInterfaceClash") // A lambda with no parameters always picks one of two twins.
public final class Semaphore {
    private final Permits permits;

    /** With this many permits, all free. */
    public Semaphore(int permits) {
        this.permits = new Permits("Semaphore", permits, 0, false);
    }

    /** With a name for dumps. */
    public Semaphore(String name, int permits) {
        this(name, permits, 0);
    }

    /** With some permits taken from the start. */
    public Semaphore(String name, int permits, int acquired) {
        this.permits = new Permits("Semaphore", permits, acquired, false);
        this.permits.name(name);
    }

    /** Suspends until it has a permit. As in kotlinx.coroutines, it is a cancellation point only when it has to wait. */
    public void acquire() {
        permits.acquire("acquire", null);
    }

    /** Takes a permit if one is free. It may be called outside a coroutine. */
    public boolean tryAcquire() {
        return permits.tryAcquire();
    }

    /**
     * Hands a permit to the coroutine that has waited longest. Any thread may call it.
     *
     * @throws IllegalStateException if none is taken
     */
    public void release() {
        permits.release();
    }

    /** How many permits are free at this moment. */
    public int availablePermits() {
        return permits.available();
    }

    /** Runs the body with a permit. */
    public <T extends @Nullable Object, X extends Throwable> T withPermit(Computation<T, X> body) throws X {
        return permits.with("withPermit", null, body);
    }

    /** As {@link #withPermit(Computation)}, with no result. */
    public <X extends Throwable> void withPermit(Action<X> body) throws X {
        withPermit(Unchecked.computation(body));
    }

    @Override
    public String toString() {
        return permits.toString();
    }
}
