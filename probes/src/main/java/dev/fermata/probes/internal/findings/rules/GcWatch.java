package dev.fermata.probes.internal.findings.rules;

import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Notices that the program has let go of an object. A note must not refer to its object. */
final class GcWatch<N> {
    /** Beyond this, new objects go unwatched, which can hide a finding but never make one. */
    private static final int CAPACITY = 1 << 20;

    private final Map<Reference<?>, N> notes = new ConcurrentHashMap<>();
    private final ReferenceQueue<Object> collected = new ReferenceQueue<>();

    Reference<?> watch(Object object, N note) {
        Reference<?> reference = new WeakReference<>(object, collected);
        if (notes.size() < CAPACITY) {
            notes.put(reference, note);
        }
        return reference;
    }

    /** Replaces each note, or forgets it where the change gives null. */
    void update(Function<N, @Nullable N> change) {
        notes.keySet().forEach(reference -> notes.computeIfPresent(reference, (same, note) -> change.apply(note)));
    }

    boolean isEmpty() {
        return notes.isEmpty();
    }

    void forget(Reference<?> reference) {
        notes.remove(reference);
    }

    /** Removes and returns the notes of the objects that have been collected. */
    List<N> takeCollected() {
        List<N> taken = new ArrayList<>();
        for (Reference<?> reference = collected.poll(); reference != null; reference = collected.poll()) {
            N note = notes.remove(reference);
            if (note != null) {
                taken.add(note);
            }
        }
        return taken;
    }

    /** Removes and returns notes without waiting for the collector's queue, which lags behind it. */
    List<N> take(boolean onlyCollected) {
        List<N> taken = new ArrayList<>();
        notes.entrySet()
                .removeIf(entry -> (!onlyCollected || entry.getKey().refersTo(null)) && taken.add(entry.getValue()));
        return taken;
    }
}
