package dev.fermata.test;

import org.jspecify.annotations.Nullable;

/** Something that a flow did, and when. */
public sealed interface FlowEvent<T extends @Nullable Object> {
    /** The virtual milliseconds at which it happened, whenever the test gets to it. */
    long time();

    /** A value. */
    record Item<T extends @Nullable Object>(T value, long time) implements FlowEvent<T> {
        @Override
        public String toString() {
            return "item " + value + " at " + time + " ms";
        }
    }

    /** The flow's normal end. */
    record Complete<T extends @Nullable Object>(long time) implements FlowEvent<T> {
        @Override
        public String toString() {
            return "completion at " + time + " ms";
        }
    }

    /** The flow's end by an exception. */
    record Failure<T extends @Nullable Object>(Throwable cause, long time) implements FlowEvent<T> {
        @Override
        public String toString() {
            return "error " + cause + " at " + time + " ms";
        }
    }
}
