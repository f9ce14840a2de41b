package dev.fermata.lifecycle;

import java.awt.Frame;
import java.awt.Window;
import java.awt.event.ComponentAdapter;
import java.awt.event.ComponentEvent;
import java.awt.event.WindowAdapter;
import java.awt.event.WindowEvent;

/** Makes an AWT or Swing window a {@link LifecycleOwner}. */
public final class WindowLifecycle {
    private WindowLifecycle() {}

    /**
     * A new lifecycle that follows the window: started while it is visible and not minimised, resumed while it is also
     * active, and destroyed when it is disposed. Call this on the event dispatch thread.
     */
    public static Lifecycle of(Window window) {
        Lifecycle lifecycle = new Lifecycle();
        Runnable follow = () -> lifecycle.moveTo(stateOf(window));
        WindowAdapter changes = new WindowAdapter() {
            @Override
            public void windowOpened(WindowEvent event) {
                follow.run();
            }

            @Override
            public void windowStateChanged(WindowEvent event) {
                follow.run();
            }

            @Override
            public void windowActivated(WindowEvent event) {
                follow.run();
            }

            @Override
            public void windowDeactivated(WindowEvent event) {
                follow.run();
            }

            @Override
            public void windowClosed(WindowEvent event) {
                lifecycle.moveTo(Lifecycle.State.DESTROYED);
            }
        };
        window.addWindowListener(changes);
        window.addWindowStateListener(changes);
        window.addComponentListener(new ComponentAdapter() {
            @Override
            public void componentShown(ComponentEvent event) {
                follow.run();
            }

            @Override
            public void componentHidden(ComponentEvent event) {
                follow.run();
            }
        });
        follow.run();
        return lifecycle;
    }

    private static Lifecycle.State stateOf(Window window) {
        boolean minimised = window instanceof Frame frame && (frame.getExtendedState() & Frame.ICONIFIED) != 0;
        if (!window.isVisible() || minimised) {
            return Lifecycle.State.CREATED;
        }
        return window.isActive() ? Lifecycle.State.RESUMED : Lifecycle.State.STARTED;
    }
}
