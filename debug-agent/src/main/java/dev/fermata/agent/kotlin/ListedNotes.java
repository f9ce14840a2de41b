package dev.fermata.agent.kotlin;

import dev.fermata.agent.util.WeakIdentityTable;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * The notes that are kept in their jobs, listed for dumps. Most jobs end young, so a note waits in a small ring, and goes into the
 * table only if it is still live when its slot is needed. A live note is always in one of the two: it enters the table before it leaves the ring.
 */
final class ListedNotes {
    private static final int SLOTS = 4096;

    private final AtomicReferenceArray<@Nullable KotlinJobNote> young = new AtomicReferenceArray<>(SLOTS);
    private final WeakIdentityTable<KotlinJobNote> table;

    ListedNotes(WeakIdentityTable<KotlinJobNote> table) {
        this.table = table;
    }

    private static int slotOf(KotlinJobNote note) {
        return (int) (note.id % SLOTS);
    }

    void add(KotlinJobNote note) {
        for (boolean placed = false; !placed; ) {
            KotlinJobNote older = young.get(slotOf(note));
            if (older != null) {
                table.addNumbered(older, Long.hashCode(older.id));
            }
            placed = young.compareAndSet(slotOf(note), older, note);
            // Whoever has ended or collected it meanwhile may have found nothing in the table.
            if (older != null && (older.unlisted || older.refersTo(null))) {
                table.removeNumbered(older);
            }
        }
        if (note.unlisted) {
            remove(note);
        }
    }

    void remove(KotlinJobNote note) {
        note.unlisted = true;
        if (!young.compareAndSet(slotOf(note), note, null)) {
            table.removeNumbered(note);
        }
    }

    /** With all else that the table has, each once. The ring is read first, or a note could move from the unread to the read. */
    List<KotlinJobNote> all() {
        Set<KotlinJobNote> recent = Collections.newSetFromMap(new IdentityHashMap<>());
        for (int slot = 0; slot < SLOTS; slot++) {
            KotlinJobNote note = young.get(slot);
            if (note != null) {
                recent.add(note);
            }
        }
        List<KotlinJobNote> all = table.all();
        all.removeIf(recent::contains);
        all.addAll(recent);
        return all;
    }
}
