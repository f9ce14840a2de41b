package dev.fermata;

/** A block with no result, which may suspend and may throw {@code X}. */
@FunctionalInterface
public interface Action<X extends Throwable> {
    /** Does the work. Inside a coroutine it may suspend. */
    void run() throws X;
}
