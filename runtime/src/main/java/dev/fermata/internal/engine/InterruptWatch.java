package dev.fermata.internal.engine;

import java.nio.channels.AsynchronousCloseException;
import java.nio.channels.spi.AbstractInterruptibleChannel;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Hears the interrupts that other threads send to one thread, even while that thread carries a virtual thread, which
 * wipes its interrupt flag. It poses as an interruptible channel, since the JDK closes one on an interrupt.
 */
public final class InterruptWatch {
    private static final ThreadLocal<@Nullable InterruptWatch> OF_THREAD = new ThreadLocal<>();

    private final Thread thread = Thread.currentThread();
    private final @Nullable InterruptWatch enclosing = OF_THREAD.get();
    private final AtomicBoolean heard = new AtomicBoolean();
    private volatile boolean deaf;
    private volatile boolean listening = true;
    private Trap trap = new Trap();

    private InterruptWatch() {}

    /** Watches the calling thread until {@link #stop}. See {@link #setListening}. */
    public static InterruptWatch start(boolean listening) {
        InterruptWatch watch = new InterruptWatch();
        watch.listening = listening;
        OF_THREAD.set(watch);
        watch.renew();
        return watch;
    }

    /** Any channel I/O on the watched thread ends the watch, so call this after code that may have done some. */
    public void renew() {
        if (!trap.isOpen()) {
            trap = new Trap();
        }
        trap.set();
    }

    public void stop() {
        trap.unset();
        OF_THREAD.set(enclosing);
        if (enclosing != null) {
            enclosing.renew();
        }
    }

    /** Whether the watched thread, which alone may ask, has been interrupted since it last asked. */
    public boolean take() {
        boolean flagged = Thread.interrupted();
        return ((heard.get() && heard.getAndSet(false)) || flagged) && !deaf;
    }

    /** While it does not listen, only the thread's flag counts, so an interrupt that the thread's code has handled is over. */
    public void setListening(boolean wanted) {
        if (listening != wanted) {
            listening = wanted;
        }
    }

    /** Makes the watch ignore interrupts, for as long as they are the runtime's own. */
    public void setDeaf(boolean ignoring) {
        deaf = ignoring;
    }

    /** As {@link Thread#interrupted}, counting those that were wiped if the calling thread is watched. */
    public static boolean takeOnThisThread() {
        InterruptWatch watch = OF_THREAD.get();
        return watch == null ? Thread.interrupted() : watch.take();
    }

    private final class Trap extends AbstractInterruptibleChannel {
        void set() {
            begin();
        }

        void unset() {
            try {
                end(true);
            } catch (AsynchronousCloseException sprung) {
                // The interrupt has been noted.
            }
        }

        @Override
        protected void implCloseChannel() {
            if (listening && !deaf) {
                heard.set(true);
                LockSupport.unpark(thread);
            }
        }
    }
}
