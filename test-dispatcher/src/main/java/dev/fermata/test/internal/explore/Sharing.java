package dev.fermata.test.internal.explore;

/** What is known of a place in the code, from the least reason to switch there to the most. */
public enum Sharing {
    /** No two actors have met there. */
    NONE,
    /** Actors have used the same memory, so far in an order that they had agreed on. */
    ORDERED,
    /** It synchronizes, or has been in a race. */
    CONTENDED
}
