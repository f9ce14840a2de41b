package dev.fermata.probes.internal.timeline.recording;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * The latest events. Any thread adds to it, with no lock and no wait.
 *
 * <p>It is made of pieces, each of which is filled once and then replaced. So a small test pays for one piece, and an event is stored into a young
 * array, which costs the collector least. A slot is written plainly, which is safe because an event is immutable.
 */
final class EventRing {
    private static final int SMALLEST_PIECE = 16;
    private static final int PIECES = 256;

    private record Piece(long number, @Nullable RecordedEvent[] events) {}

    final int capacity;

    private final int pieceSize;
    private final int pieceBits;
    private final AtomicLong next = new AtomicLong();

    /** The piece with number n is at n modulo the length. There is one to spare, for the piece that is being filled. */
    private final AtomicReferenceArray<@Nullable Piece> pieces;

    /** A shortcut to the piece that is most likely wanted. Any piece will do, so it is not guarded. */
    private Piece latest;

    /** The capacity is rounded up to a power of two. */
    EventRing(int wanted) {
        capacity = Integer.highestOneBit(Math.max(wanted, SMALLEST_PIECE) * 2 - 1);
        pieceSize = Math.max(SMALLEST_PIECE, capacity / PIECES);
        pieceBits = Integer.numberOfTrailingZeros(pieceSize);
        pieces = new AtomicReferenceArray<>(capacity / pieceSize + 1);
        // This also links the array's handles, which a hook may not.
        latest = pieceFor(0);
    }

    long nextSequence() {
        return next.get();
    }

    void add(RecordedEvent event) {
        long sequence = next.getAndIncrement();
        Piece piece = latest;
        if (piece.number != sequence >>> pieceBits) {
            piece = pieceFor(sequence >>> pieceBits);
            latest = piece;
        }
        piece.events[(int) sequence & (pieceSize - 1)] = event;
    }

    private Piece pieceFor(long number) {
        int index = (int) (number % pieces.length());
        while (true) {
            Piece present = pieces.get(index);
            if (present != null && present.number == number) {
                return present;
            }
            Piece made = new Piece(number, new RecordedEvent[pieceSize]);
            // A writer that the others have lapped gets a piece that nobody reads.
            if ((present != null && present.number > number) || pieces.compareAndSet(index, present, made)) {
                return made;
            }
        }
    }

    /** Those with these numbers that are still there, in order. Writers may go on meanwhile. */
    List<RecordedEvent> between(long from, long to) {
        List<RecordedEvent> events = new ArrayList<>();
        for (long sequence = to - 1; sequence >= Math.max(from, to - capacity); sequence--) {
            long number = sequence >>> pieceBits;
            Piece piece = pieces.get((int) (number % pieces.length()));
            if (piece != null && piece.number > number) {
                // The writers have come round, so all older ones are gone too.
                break;
            }
            RecordedEvent event =
                    piece == null || piece.number < number ? null : piece.events[(int) sequence & (pieceSize - 1)];
            if (event != null) {
                events.add(event);
            }
        }
        Collections.reverse(events);
        return events;
    }
}
