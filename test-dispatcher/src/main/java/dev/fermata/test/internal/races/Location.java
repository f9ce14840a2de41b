package dev.fermata.test.internal.races;

import org.jspecify.annotations.Nullable;

/** One field of one object, or one element of an array: its last write, and each thread's last read since. */
public final class Location {
    /** An access, with its thread's own time, in a list. */
    record Past(Access access, int time, @Nullable Past next) {}

    // Guarded by the detector.
    @Nullable
    Past write;

    @Nullable
    Past reads;

    volatile boolean shared;
    volatile boolean raced;

    /** Whether one thread has written it while another that uses it was alive. */
    public boolean isShared() {
        return shared;
    }

    public boolean hasRaced() {
        return raced;
    }

    void addRead(Access read, int time) {
        Past kept = null;
        for (Past other = reads; other != null; other = other.next) {
            kept = other.access.by() == read.by() ? kept : new Past(other.access, other.time, kept);
        }
        reads = new Past(read, time, kept);
    }
}
