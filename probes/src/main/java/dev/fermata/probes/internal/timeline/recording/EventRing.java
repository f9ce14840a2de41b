package dev.fermata.probes.internal.timeline.recording;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * The latest events. Any thread adds to it, with no lock and no wait. Its memory is taken piece by piece, so that a small test pays for little.
 *
 * <p>A slot is written plainly. That is safe because an event is immutable, and says which place in the sequence it has.
 */
final class EventRing {
    private static final int PIECE = 256;

    private final AtomicLong next = new AtomicLong();
    private final AtomicReferenceArray<@Nullable RecordedEvent @Nullable []> pieces;
    final int capacity;

    /** The capacity is rounded up to a power of two. */
    EventRing(int wanted) {
        capacity = Integer.highestOneBit(Math.max(wanted, PIECE) * 2 - 1);
        pieces = new AtomicReferenceArray<>(capacity / PIECE);
        // Links the array's handle, which a hook may not.
        pieceOf(0);
    }

    /** The caller must then {@link #put} an event with this number. */
    long claim() {
        return next.getAndIncrement();
    }

    long nextSequence() {
        return next.get();
    }

    void put(RecordedEvent event) {
        pieceOf(event.sequence())[(int) (event.sequence() % PIECE)] = event;
    }

    private @Nullable RecordedEvent[] pieceOf(long sequence) {
        int index = (int) (sequence & (capacity - 1)) / PIECE;
        @Nullable RecordedEvent[] piece = pieces.get(index);
        if (piece == null) {
            pieces.compareAndSet(index, null, new RecordedEvent[PIECE]);
            piece = requireNonNull(pieces.get(index));
        }
        return piece;
    }

    /** Those of these numbers that are still there, in order. Writers may go on meanwhile. */
    List<RecordedEvent> between(long from, long to) {
        List<RecordedEvent> events = new ArrayList<>();
        for (long sequence = to - 1; sequence >= Math.max(from, to - capacity); sequence--) {
            RecordedEvent event = pieceOf(sequence)[(int) (sequence % PIECE)];
            if (event != null && event.sequence() > sequence) {
                // The writers have come round, so all older ones are gone too.
                break;
            }
            if (event != null && event.sequence() == sequence) {
                events.add(event);
            }
        }
        Collections.reverse(events);
        return events;
    }
}
