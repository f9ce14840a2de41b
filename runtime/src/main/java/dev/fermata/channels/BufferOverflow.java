package dev.fermata.channels;

/** What happens to an element that finds the buffer full. */
public enum BufferOverflow {
    /** The sender waits for room. */
    SUSPEND,
    /** The oldest element in the buffer makes way. */
    DROP_OLDEST,
    /** The new element is dropped. */
    DROP_LATEST
}
