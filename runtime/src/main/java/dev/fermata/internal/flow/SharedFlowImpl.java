package dev.fermata.internal.flow;

import static java.util.Objects.requireNonNull;

import dev.fermata.channels.BufferOverflow;
import dev.fermata.flow.MutableSharedFlow;
import dev.fermata.internal.stack.StackReserve;
import dev.fermata.internal.util.NullSentinel;
import dev.fermata.internal.waits.Operation;
import dev.fermata.internal.waits.WaitQueue;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * The implementation of {@link MutableSharedFlow}. Values are numbered as they are admitted, and each collector has the
 * number of the next that it will take. A value is kept while it is replayed or some collector has yet to take it.
 *
 * <p>With no buffer at all, collectors take the first waiting emitter's value, and it is admitted once all have.
 */
public final class SharedFlowImpl<T extends @Nullable Object> extends AbstractSharedFlow<T> {
    private final int replay;
    private final long capacity;
    private final BufferOverflow overflow;

    // Guarded by this. The kept values are those numbered from end - kept.size() up to end.
    private final RingBuffer kept = new RingBuffer();
    private final Set<Cursor> cursors = new LinkedHashSet<>();
    private final WaitQueue<Emit> emitters = new WaitQueue<>();
    private long end;
    private long replayFrom;

    public SharedFlowImpl(int replay, int extraCapacity, BufferOverflow overflow) {
        super("SharedFlow");
        ArgumentChecks.atLeast("The replay", replay, 0);
        ArgumentChecks.atLeast("The extra buffer capacity", extraCapacity, 0);
        this.replay = replay;
        this.capacity = (long) replay + extraCapacity;
        this.overflow = requireNonNull(overflow, "overflow");
        if (capacity == 0 && overflow != BufferOverflow.SUSPEND) {
            throw new IllegalArgumentException(
                    overflow + " needs a buffer to overflow. Give a replay or an extra buffer capacity.");
        }
    }

    @Override
    public void emit(T value) {
        new Emit(value).perform("emit");
    }

    @Override
    public boolean tryEmit(T value) {
        StackReserve.checkForStep();
        return new Emit(value).attempt();
    }

    /** Emits, atomically, a value made from the last. Only for a flow that replays and never suspends. */
    void emitNext(UnaryOperator<T> change) {
        List<? extends Operation<?>> collectors;
        synchronized (this) {
            admit(NullSentinel.wrap(change.apply(NullSentinel.unwrap(valueAt(end - 1)))));
            collectors = claimCollectors();
        }
        collectors.forEach(Operation::wake);
    }

    @Override
    public synchronized List<T> replayCache() {
        return LongStream.range(replayFrom, end)
                .mapToObj(this::valueAt)
                .map(NullSentinel::<T>unwrap)
                .toList();
    }

    @Override
    public synchronized void resetReplayCache() {
        replayFrom = end;
        forgetTaken();
    }

    @Override
    public MutableSharedFlow<T> named(String name) {
        rename(name);
        return this;
    }

    @Override
    Subscription subscribe() {
        Cursor cursor = new Cursor(replayFrom);
        cursors.add(cursor);
        return cursor;
    }

    @Override
    List<? extends Operation<?>> afterProgress() {
        forgetTaken();
        if (emitters.isEmpty()) {
            return List.of();
        }
        List<Operation<?>> completed = new ArrayList<>();
        for (Emit first = emitters.first(); first != null && hasRoom(); first = emitters.first()) {
            if (emitters.claim(first)) {
                admit(first.wrapped);
                completed.add(first);
            } else {
                forgetOffer();
            }
        }
        if (!completed.isEmpty() || capacity == 0) {
            completed.addAll(claimCollectors());
        }
        return completed;
    }

    private boolean hasRoom() {
        return cursors.isEmpty() || end - slowest() < capacity;
    }

    private long slowest() {
        long slowest = Long.MAX_VALUE;
        for (Cursor cursor : cursors) {
            slowest = Math.min(slowest, cursor.next);
        }
        return slowest;
    }

    private void admit(Object wrapped) {
        kept.addLast(wrapped);
        end++;
        replayFrom = Math.max(replayFrom, end - replay);
        if (overflow == BufferOverflow.DROP_OLDEST) {
            cursors.forEach(cursor -> cursor.next = Math.max(cursor.next, end - capacity));
        }
        forgetTaken();
    }

    private void forgetTaken() {
        for (long needed = Math.min(replayFrom, slowest()); end - kept.size() < needed; ) {
            kept.removeFirst();
        }
    }

    /** The first emitter has gone, so those who took its value have not yet taken the next one's. */
    private void forgetOffer() {
        cursors.forEach(cursor -> cursor.next = Math.min(cursor.next, end));
    }

    private Object valueAt(long number) {
        return kept.get((int) (number - (end - kept.size())));
    }

    private final class Cursor implements Subscription {
        long next;

        Cursor(long next) {
            this.next = next;
        }

        @Override
        public boolean hasNews() {
            return next < end || (capacity == 0 && next == end && !emitters.isEmpty());
        }

        @Override
        public @Nullable Object take() {
            if (!hasNews()) {
                return null;
            }
            Object wrapped = next < end ? valueAt(next) : requireNonNull(emitters.first()).wrapped;
            next++;
            return wrapped;
        }

        @Override
        public void close() {
            cursors.remove(this);
        }
    }

    private final class Emit extends Operation<Boolean> {
        final Object wrapped;

        Emit(T value) {
            wrapped = NullSentinel.wrap(value);
        }

        @Override
        protected boolean attempt() {
            boolean done = true;
            List<? extends Operation<?>> collectors;
            synchronized (SharedFlowImpl.this) {
                if (overflow == BufferOverflow.DROP_OLDEST || (emitters.isEmpty() && hasRoom())) {
                    admit(wrapped);
                } else if (overflow == BufferOverflow.SUSPEND) {
                    done = emitters.add(this);
                }
                collectors = done || waiter() != null ? claimCollectors() : List.of();
            }
            collectors.forEach(Operation::wake);
            return done;
        }

        @Override
        protected void withdraw() {
            List<? extends Operation<?>> completed;
            synchronized (SharedFlowImpl.this) {
                if (emitters.first() == this) {
                    forgetOffer();
                }
                emitters.remove(this);
                completed = afterProgress();
            }
            completed.forEach(Operation::wake);
        }

        @Override
        protected boolean mayWait() {
            return overflow == BufferOverflow.SUSPEND;
        }

        @Override
        protected Boolean result() {
            return true;
        }

        @Override
        public String kind() {
            return "EMIT";
        }

        @Override
        public String describe() {
            return "the slowest collector of " + SharedFlowImpl.this;
        }
    }
}
