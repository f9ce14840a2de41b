package dev.fermata.probes.internal.timeline.recording;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * The latest events. Any thread adds to it, with no lock and no wait.
 *
 * <p>It is made of pieces, each of which is filled once and then replaced. So a small test pays for one small piece, and an event is stored into a young
 * array, which costs the collector least. A writer fills its numbers, and then publishes its slot.
 */
final class EventRing {
    private static final int FIRST_PIECE = 32;
    private static final int PIECE = 256;
    private static final int NUMBERS = 3;

    @SuppressWarnings("ArrayRecordComponent") // Pieces are never compared.
    private record Piece(long start, AtomicReferenceArray<@Nullable Object @Nullable []> events, long[] numbers) {
        Piece(long start, int size) {
            this(start, new AtomicReferenceArray<>(size), new long[size * NUMBERS]);
        }

        boolean holds(long sequence) {
            return sequence >= start && sequence < start + events.length();
        }
    }

    static {
        // Links the handles, which a hook may not.
        EventRing sample = new EventRing(PIECE);
        for (int i = 0; i <= FIRST_PIECE; i++) {
            sample.add(new Object[0], 0, 0, 0);
        }
    }

    final int capacity;

    private final AtomicLong next = new AtomicLong();
    private final Piece first = new Piece(0, FIRST_PIECE);

    /** The later pieces, each at its number modulo the length. There is one to spare, for the piece that is being filled. */
    private final AtomicReference<@Nullable AtomicReferenceArray<@Nullable Piece>> later = new AtomicReference<>();

    /** A shortcut to the piece that is most likely wanted. Any piece will do, so it is not guarded. */
    private Piece latest = first;

    /** The capacity is rounded up to a power of two. */
    EventRing(int wanted) {
        capacity = Integer.highestOneBit(Math.max(wanted, PIECE) * 2 - 1);
    }

    long nextSequence() {
        return next.get();
    }

    /** The event must not be changed afterwards. */
    void add(@Nullable Object[] event, long nanos, long idOffset, long thread) {
        long sequence = next.getAndIncrement();
        Piece piece = latest;
        if (!piece.holds(sequence)) {
            piece = pieceFor(sequence);
            latest = piece;
        }
        int slot = (int) (sequence - piece.start);
        piece.numbers[slot * NUMBERS] = nanos;
        piece.numbers[slot * NUMBERS + 1] = idOffset;
        piece.numbers[slot * NUMBERS + 2] = thread;
        piece.events.lazySet(slot, event);
    }

    private Piece pieceFor(long sequence) {
        if (sequence < FIRST_PIECE) {
            return first;
        }
        if (later.get() == null) {
            later.compareAndSet(null, new AtomicReferenceArray<>(capacity / PIECE + 1));
        }
        AtomicReferenceArray<@Nullable Piece> pieces = requireNonNull(later.get());
        while (true) {
            Piece present = pieces.get(indexOf(sequence));
            if (present != null && present.holds(sequence)) {
                return present;
            }
            Piece made = new Piece(sequence - (sequence - FIRST_PIECE) % PIECE, PIECE);
            // A writer that the others have lapped gets a piece that nobody reads.
            if ((present != null && present.start > sequence)
                    || pieces.compareAndSet(indexOf(sequence), present, made)) {
                return made;
            }
        }
    }

    private int indexOf(long sequence) {
        return (int) ((sequence - FIRST_PIECE) / PIECE % (capacity / PIECE + 1));
    }

    /** Those with these numbers that are still there. Writers may go on meanwhile. */
    Recording between(Recorder.Position from, Recorder.Position to) {
        AtomicReferenceArray<@Nullable Piece> pieces = later.get();
        List<RecordedEvent> events = new ArrayList<>();
        long sequence = to.sequence() - 1;
        for (; sequence >= Math.max(from.sequence(), to.sequence() - capacity); sequence--) {
            Piece piece = sequence < FIRST_PIECE ? first : pieces == null ? null : pieces.get(indexOf(sequence));
            if (piece != null && piece.start > sequence) {
                // The writers have come round, so all older ones are gone too.
                break;
            }
            // One that is missing is still on its way.
            int slot = piece == null ? 0 : (int) (sequence - piece.start);
            @Nullable Object[] event = piece == null || !piece.holds(sequence) ? null : piece.events.get(slot);
            if (piece != null && event != null) {
                events.add(
                        RecordedEvent.of(event, piece.numbers[slot * NUMBERS], piece.numbers[slot * NUMBERS + 1], (int)
                                piece.numbers[slot * NUMBERS + 2]));
            }
        }
        Collections.reverse(events);
        return new Recording(events, sequence + 1 - from.sequence(), from.nanos(), to.nanos());
    }
}
