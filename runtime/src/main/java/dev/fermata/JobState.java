package dev.fermata;

/** Where a {@link Job} is in its life. */
public enum JobState {
    /** Lazy, and not yet started. */
    NEW,
    /** Running, suspended or waiting for its dispatcher. */
    ACTIVE,
    /** Its own work is done, and it waits for its children. */
    COMPLETING,
    /** Cancelled or failed, but its body or a child has not yet ended. */
    CANCELLING,
    /** Ended by cancellation or failure. */
    CANCELLED,
    /** Ended normally. */
    COMPLETED
}
