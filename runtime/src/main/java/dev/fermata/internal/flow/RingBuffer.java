package dev.fermata.internal.flow;

import static java.util.Objects.requireNonNull;

import java.util.ArrayDeque;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** A queue that can also be read by position, which {@link ArrayDeque} cannot. */
final class RingBuffer {
    private @Nullable Object[] slots = new Object[2];
    private int first;
    private int size;

    int size() {
        return size;
    }

    Object get(int index) {
        return requireNonNull(slots[(first + index) & (slots.length - 1)]);
    }

    void addLast(Object value) {
        if (size == slots.length) {
            Object[] larger = new Object[2 * size];
            Arrays.setAll(larger, index -> index < size ? get(index) : null);
            slots = larger;
            first = 0;
        }
        slots[(first + size++) & (slots.length - 1)] = value;
    }

    void removeFirst() {
        slots[first] = null;
        first = (first + 1) & (slots.length - 1);
        size--;
    }
}
