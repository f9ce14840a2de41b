package dev.fermata.internal.engine;

import java.nio.channels.AsynchronousCloseException;
import java.nio.channels.spi.AbstractInterruptibleChannel;

/**
 * Hears the interrupts that other threads send to one thread, even while that thread carries a virtual thread, which
 * wipes its interrupt flag. It poses as an interruptible channel, since the JDK closes one on an interrupt.
 */
public final class InterruptWatch {
    private final Runnable onInterrupt;
    private Trap trap = new Trap();

    /** The action runs on the interrupting thread. */
    public InterruptWatch(Runnable onInterrupt) {
        this.onInterrupt = onInterrupt;
    }

    /** Watches the calling thread. Any channel I/O on that thread ends the watch, so call this again after it. */
    public void arm() {
        if (!trap.isOpen()) {
            trap = new Trap();
        }
        trap.set();
    }

    public void disarm() {
        trap.unset();
    }

    private final class Trap extends AbstractInterruptibleChannel {
        void set() {
            begin();
        }

        void unset() {
            try {
                end(true);
            } catch (AsynchronousCloseException sprung) {
                // The action has already run.
            }
        }

        @Override
        protected void implCloseChannel() {
            onInterrupt.run();
        }
    }
}
