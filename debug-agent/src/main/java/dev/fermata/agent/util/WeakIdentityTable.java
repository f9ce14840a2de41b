package dev.fermata.agent.util;

import static java.util.Objects.requireNonNullElse;

import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Notes on objects, found by identity. A note goes when its object does, and must not refer to it. */
public final class WeakIdentityTable<N extends WeakIdentityTable.Note> {
    private final Map<Object, N> notes = new ConcurrentHashMap<>(1024);
    private final ReferenceQueue<Object> collected = new ReferenceQueue<>();

    /** Its own key, so that a note costs one object. */
    public static class Note extends WeakReference<Object> {
        /** Set before the table has the note. */
        private int hash;

        protected Note(Object subject, WeakIdentityTable<?> table) {
            super(subject, table.collected);
        }

        @Override
        public final int hashCode() {
            return hash;
        }

        @Override
        public final boolean equals(@Nullable Object other) {
            Object subject = other != this && other instanceof Note note ? note.get() : null;
            return other == this || (subject != null && refersTo(subject));
        }
    }

    private record Probe(Object subject) {
        @Override
        public int hashCode() {
            return System.identityHashCode(subject);
        }

        @Override
        public boolean equals(@Nullable Object other) {
            return other instanceof Note note && note.refersTo(subject);
        }
    }

    public @Nullable N get(Object subject) {
        return notes.get(new Probe(subject));
    }

    /** Returns the note that stands, which is an earlier one if there is one. */
    public N add(N note) {
        sweep();
        return addWithoutSweeping(note);
    }

    /** For a hook on {@code park}: on JDK 21 sweeping takes a lock that parks. Somebody else must call {@link #sweep}. */
    public N addWithoutSweeping(N note) {
        ((Note) note).hash = System.identityHashCode(note.get());
        return requireNonNullElse(notes.putIfAbsent(note, note), note);
    }

    public @Nullable N remove(Object subject) {
        return notes.remove(new Probe(subject));
    }

    /** Adds a note that is found some other way, which spares the first hashing of its object. {@link #get} does not see it. */
    public void addNumbered(N note, int number) {
        sweep();
        ((Note) note).hash = number;
        notes.put(note, note);
    }

    public void removeNumbered(N note) {
        notes.remove(note);
    }

    public List<N> all() {
        sweep();
        return new ArrayList<>(notes.values());
    }

    /** Drops the notes of objects that are gone. */
    public void sweep() {
        for (Reference<?> stale = collected.poll(); stale != null; stale = collected.poll()) {
            notes.remove(stale);
        }
    }
}
