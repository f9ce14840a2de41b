package dev.fermata.lifecycle;

/** Something with a {@link Lifecycle}, such as a window. */
public interface LifecycleOwner {
    /** The same object on every call. */
    Lifecycle lifecycle();
}
