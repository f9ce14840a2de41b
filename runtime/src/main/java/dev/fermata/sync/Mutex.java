package dev.fermata.sync;

import static java.util.Objects.requireNonNull;

import dev.fermata.Action;
import dev.fermata.Computation;
import dev.fermata.internal.util.Unchecked;
import org.jspecify.annotations.Nullable;

/**
 * A fair lock that suspends. It may be held across suspensions. It is not reentrant.
 *
 * <p>An unlock happens-before the next lock returns.
 */
@SuppressWarnings("FunctionalInterfaceClash") // A lambda with no parameters always picks one of two twins.
public final class Mutex {
    private final Permits permits = new Permits("Mutex", 1, 0, true);

    /** An unlocked mutex with no name. */
    public Mutex() {}

    /** With a name for dumps. */
    public Mutex(String name) {
        permits.name(name);
    }

    /**
     * Suspends until the lock is this coroutine's. As in kotlinx.coroutines, it is a cancellation point only when it
     * has to wait.
     *
     * @throws IllegalStateException if the calling coroutine holds it already
     */
    public void lock() {
        permits.acquire("lock", null);
    }

    /**
     * As {@link #lock()}, in the name of an owner that is compared by identity. Under a new owner, a coroutine may wait
     * for a lock that it took itself, as it may in kotlinx.coroutines, until somebody else unlocks it.
     *
     * @throws IllegalStateException if that owner holds it already
     */
    public void lock(Object owner) {
        permits.acquire("lock", requireNonNull(owner, "owner"));
    }

    /** Whether it is held in the name of this owner. */
    public boolean holdsLock(Object owner) {
        return permits.isOwnedBy(requireNonNull(owner, "owner"));
    }

    /** Takes the lock if it is free. It may be called outside a coroutine. */
    public boolean tryLock() {
        return permits.tryAcquire();
    }

    /**
     * Hands the lock to the coroutine that has waited longest. Any thread may call it.
     *
     * @throws IllegalStateException if it is not locked
     */
    public void unlock() {
        permits.release();
    }

    /** Whether anybody holds it at this moment. */
    public boolean isLocked() {
        return permits.available() == 0;
    }

    /** Runs the body under the lock. */
    public <T extends @Nullable Object, X extends Throwable> T withLock(Computation<T, X> body) throws X {
        return permits.with("withLock", null, body);
    }

    /** As {@link #withLock(Computation)}, in the name of an owner. See {@link #lock(Object)}. */
    public <T extends @Nullable Object, X extends Throwable> T withLock(Object owner, Computation<T, X> body) throws X {
        return permits.with("withLock", requireNonNull(owner, "owner"), body);
    }

    /** As {@link #withLock(Object, Computation)}, with no result. */
    public <X extends Throwable> void withLock(Object owner, Action<X> body) throws X {
        withLock(owner, Unchecked.computation(body));
    }

    /** As {@link #withLock(Computation)}, with no result. */
    public <X extends Throwable> void withLock(Action<X> body) throws X {
        withLock(Unchecked.computation(body));
    }

    @Override
    public String toString() {
        return permits.toString();
    }
}
