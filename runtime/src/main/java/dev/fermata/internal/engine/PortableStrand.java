package dev.fermata.internal.engine;

import dev.fermata.internal.threads.DaemonThreads;
import java.util.concurrent.ThreadFactory;
import org.jspecify.annotations.Nullable;

/** An ordinary thread, virtual if the JDK has them, that takes turns with its lender. It uses public API only. */
final class PortableStrand implements Strand, Runnable {
    private static final @Nullable ThreadFactory VIRTUAL =
            VirtualThreads.AVAILABLE ? VirtualThreads.newFactory() : null;

    private final Runnable body;
    private final Thread thread =
            VIRTUAL != null ? VIRTUAL.newThread(this) : DaemonThreads.create("fermata-coroutine", this);
    private final Handoff handoff = new Handoff(thread);
    private boolean started;

    PortableStrand(Runnable body) {
        this.body = body;
    }

    @Override
    public void run() {
        try {
            if (VirtualThreads.AVAILABLE) {
                CarrierCompensation.watchCaller();
            }
            body.run();
        } finally {
            if (VirtualThreads.AVAILABLE) {
                CarrierCompensation.stopWatchingOne();
            }
            handoff.release();
        }
    }

    @Override
    public void resume(@Nullable Strand host) {
        boolean start = !started;
        started = true;
        handoff.lend(start);
    }

    @Override
    public boolean suspend() {
        handoff.release();
        handoff.awaitTurn();
        return true;
    }

    @Override
    public boolean runOnLender(Runnable call) {
        handoff.runOnLender(call);
        return true;
    }

    @Override
    public Thread thread() {
        return thread;
    }
}
