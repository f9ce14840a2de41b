package dev.fermata;

/** A block with no result, which may suspend and may throw {@code X}. */
@FunctionalInterface
public interface Action<X extends Throwable> {
    void run() throws X;
}
