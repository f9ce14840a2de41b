package dev.fermata.internal.dispatch;

import dev.fermata.Coroutines;
import dev.fermata.MainDispatcherProvider;
import java.awt.EventQueue;
import org.jspecify.annotations.Nullable;

/** Main when no provider is registered: the event dispatch thread. No class of AWT's is loaded until Main is used. */
final class SwingMainProvider implements MainDispatcherProvider {
    static @Nullable MainDispatcherProvider ifAvailable() {
        return ModuleLayer.boot().findModule("java.desktop").isPresent() ? new SwingMainProvider() : null;
    }

    /** The first call loads the toolkit from disk, which the caller can do nothing about. */
    @Override
    public void dispatch(Runnable task) {
        Coroutines.allowBlocking(() -> EventQueue.invokeLater(task));
    }

    @Override
    public boolean isMainThread() {
        return Coroutines.allowBlocking(EventQueue::isDispatchThread);
    }
}
