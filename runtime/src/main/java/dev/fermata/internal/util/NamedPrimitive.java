package dev.fermata.internal.util;

import static java.util.Objects.requireNonNull;

import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** A primitive that dumps know by a name. */
public abstract class NamedPrimitive {
    private static final AtomicLong NUMBERS = new AtomicLong();

    private final String type;
    private volatile @Nullable String label;

    protected NamedPrimitive(String type) {
        this.type = type;
    }

    protected final synchronized void rename(String newName) {
        label = type + "(" + requireNonNull(newName, "name") + ")";
    }

    /** Such as {@code Mutex(cart)}. One with no name is numbered when it is first shown, to tell it from its like. */
    @Override
    public final String toString() {
        String known = label;
        return known != null ? known : numbered();
    }

    private synchronized String numbered() {
        String known = label;
        if (known == null) {
            known = type + "#" + NUMBERS.incrementAndGet();
            label = known;
        }
        return known;
    }
}
