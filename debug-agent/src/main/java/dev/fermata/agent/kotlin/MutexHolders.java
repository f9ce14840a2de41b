package dev.fermata.agent.kotlin;

import dev.fermata.agent.util.WeakIdentityTable;
import org.jspecify.annotations.Nullable;

/**
 * Who is inside {@code withLock} on each mutex. One that was locked with a plain {@code lock()} has no holder here,
 * since it may be a signal that another coroutine will unlock.
 */
final class MutexHolders {
    private static final class Held extends WeakIdentityTable.Note {
        volatile @Nullable KotlinJobNote holder;

        Held(Object mutex, WeakIdentityTable<Held> table) {
            super(mutex, table);
        }
    }

    private final WeakIdentityTable<Held> table = new WeakIdentityTable<>();

    void locked(Object mutex, KotlinJobNote by) {
        Held held = table.get(mutex);
        (held != null ? held : table.add(new Held(mutex, table))).holder = by;
    }

    /** Called before the mutex is freed, and so before the next holder is noted. */
    void unlocking(Object mutex) {
        Held held = table.get(mutex);
        if (held != null) {
            held.holder = null;
        }
    }

    @Nullable
    KotlinJobNote holderOf(Object mutex) {
        Held held = table.get(mutex);
        return held == null ? null : held.holder;
    }
}
