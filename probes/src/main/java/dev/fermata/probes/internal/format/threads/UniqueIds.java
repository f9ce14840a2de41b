package dev.fermata.probes.internal.format.threads;

import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/** The ids of one dump. What has none is given one that depends on its name, so that it has the same in the next dump. */
final class UniqueIds {
    /** Made-up ids lie between this and twice this, clear of real ones. */
    private static final long MADE_UP = 1_000_000_000_000L;

    private static final long MIXER = 0x9E3779B97F4A7C15L;

    private final Set<Long> taken = new HashSet<>();
    private final Map<String, Integer> namesakes = new HashMap<>();

    boolean take(long id) {
        return taken.add(id);
    }

    long makeUp(String key) {
        long hash = namesakes.merge(key, 1, Integer::sum);
        for (int i = 0; i < key.length(); i++) {
            hash = Long.rotateLeft(hash * MIXER, 29) + key.charAt(i);
        }
        long id = MADE_UP + Math.floorMod(hash * MIXER, MADE_UP);
        while (!take(id)) {
            id++;
        }
        return id;
    }
}
