package dev.fermata.internal.util;

import static java.util.Objects.requireNonNull;

import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** A primitive that dumps know by a name. */
public abstract class NamedPrimitive {
    private static final AtomicLong NUMBERS = new AtomicLong();

    private final String type;
    private volatile @Nullable String name;
    private long number;

    protected NamedPrimitive(String type) {
        this.type = type;
    }

    protected final void rename(String newName) {
        name = requireNonNull(newName, "name");
    }

    /** Such as {@code Mutex(cart)}. One with no name is numbered when it is first shown, to tell it from its like. */
    @Override
    public final synchronized String toString() {
        if (name == null && number == 0) {
            number = NUMBERS.incrementAndGet();
        }
        return name == null ? type + "#" + number : type + "(" + name + ")";
    }
}
