package dev.fermata.sync;

import static java.util.Objects.requireNonNull;

import dev.fermata.Computation;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.JobNode;
import dev.fermata.internal.stack.StackReserve;
import dev.fermata.internal.util.NamedPrimitive;
import dev.fermata.internal.waits.Operation;
import dev.fermata.internal.waits.WaitQueue;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The permits of a semaphore, or the one of a mutex, with who holds them. */
final class Permits extends NamedPrimitive {
    /** Every waiter lists the holders, so a dump would otherwise grow with their product. */
    private static final int MAX_HOLDERS_LISTED = 64;

    private final int total;
    private final boolean exclusive;

    // Guarded by this. A permit goes from hand to hand, so none is available while anybody waits.
    private final WaitQueue<Acquire> waiting = new WaitQueue<>();
    private final Map<JobNode, Integer> holders = new LinkedHashMap<>(2);
    private int available;

    /** Once a permit is taken by hand it may be a signal, which anybody may release. */
    private volatile boolean usedByHand;

    /** For a mutex: in whose name it is held. That is the holder, unless the holder named another owner. */
    private @Nullable Object owner;

    Permits(String type, int total, int acquired, boolean exclusive) {
        super(type);
        if (total < 1 || acquired < 0 || acquired > total) {
            throw new IllegalArgumentException(
                    "A semaphore needs at least 1 permit, and no more taken than it has, but has " + total + " with "
                            + acquired + " taken");
        }
        this.total = total;
        this.available = total - acquired;
        this.exclusive = exclusive;
        this.usedByHand = acquired > 0;
    }

    void name(String name) {
        rename(name);
    }

    /** A null owner stands for the calling coroutine. */
    void acquire(String operation, @Nullable Object forOwner) {
        usedByHand = true;
        take(operation, forOwner);
    }

    private void take(String operation, @Nullable Object forOwner) {
        StackReserve.checkForScope();
        new Acquire(forOwner).perform(operation);
    }

    boolean tryAcquire() {
        usedByHand = true;
        StackReserve.checkForScope();
        return new Acquire(null).attempt();
    }

    <T extends @Nullable Object, X extends Throwable> T with(
            String operation, @Nullable Object forOwner, Computation<T, X> body) throws X {
        requireNonNull(body, "body");
        take(operation, forOwner);
        try {
            return body.run();
        } finally {
            release();
        }
    }

    void release() {
        StackReserve.checkForStep();
        Acquire next;
        synchronized (this) {
            if (available == total) {
                throw new IllegalStateException(this
                        + (exclusive
                                ? " is not locked. Use withLock"
                                : " has all of its permits already. Use withPermit")
                        + ", which pairs the calls.");
            }
            forgetHolder(caller());
            owner = null;
            next = waiting.claimFirst(null);
            if (next == null) {
                available++;
                return;
            }
            grantTo(next);
        }
        next.wake();
    }

    synchronized int available() {
        return available;
    }

    private static @Nullable JobNode caller() {
        Fiber fiber = Fiber.current();
        return fiber == null ? null : fiber.scope().listedAs();
    }

    synchronized boolean isOwnedBy(Object candidate) {
        return owner == candidate;
    }

    private void grantTo(Acquire acquire) {
        owner = exclusive ? acquire.forOwner : null;
        if (acquire.taker != null) {
            holders.merge(acquire.taker, 1, Integer::sum);
        }
    }

    /** One coroutine may release what another took. The permit is then counted as that of the oldest holder. */
    private void forgetHolder(@Nullable JobNode releaser) {
        if (!holders.isEmpty()) {
            JobNode holder = holders.containsKey(releaser)
                    ? releaser
                    : holders.keySet().iterator().next();
            holders.computeIfPresent(holder, (job, count) -> count == 1 ? null : count - 1);
        }
    }

    private final class Acquire extends Operation<Boolean> {
        final @Nullable JobNode taker = caller();
        final @Nullable Object forOwner;

        Acquire(@Nullable Object forOwner) {
            this.forOwner = forOwner != null ? forOwner : taker;
        }

        @Override
        protected boolean attempt() {
            synchronized (Permits.this) {
                if (available > 0) {
                    available--;
                    grantTo(this);
                    return true;
                }
                if (waiter() != null && owner != null && owner == forOwner) {
                    throw new IllegalStateException(
                            (owner instanceof JobNode job ? job.label() : "This owner") + " holds " + Permits.this
                                    + " already, and would wait for itself for ever. A Mutex is not reentrant: move the inner code into a method that does not lock.");
                }
                return waiting.add(this);
            }
        }

        @Override
        protected void withdraw() {
            synchronized (Permits.this) {
                waiting.remove(this);
            }
        }

        @Override
        protected Boolean result() {
            return true;
        }

        @Override
        protected void onDropped() {
            release();
        }

        @Override
        public String kind() {
            return exclusive ? "MUTEX" : "SEMAPHORE";
        }

        @Override
        public String describe() {
            return Permits.this.toString();
        }

        @Override
        public boolean endsByAnyBlocker() {
            synchronized (Permits.this) {
                return !exclusive && !usedByHand && holders.size() <= MAX_HOLDERS_LISTED;
            }
        }

        @Override
        public List<JobNode> blockers() {
            synchronized (Permits.this) {
                return holders.keySet().stream().limit(MAX_HOLDERS_LISTED).toList();
            }
        }
    }
}
