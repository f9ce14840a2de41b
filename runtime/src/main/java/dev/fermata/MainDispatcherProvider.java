package dev.fermata;

import java.util.ServiceLoader;

/** Supplies the thread behind {@link Dispatchers#MAIN}. Found by {@link ServiceLoader} when Main is first used. */
public interface MainDispatcherProvider {
    /** Queues the task for the main thread, also when called on that thread. */
    void dispatch(Runnable task);

    /** Whether the calling thread is the main thread. */
    boolean isMainThread();

    /** Of several providers, the one with the highest priority is used. */
    default int priority() {
        return 0;
    }
}
