package dev.fermata;

/** Undoes a registration. */
@FunctionalInterface
public interface DisposableHandle {
    /** May be called more than once, and from any thread. */
    void dispose();
}
