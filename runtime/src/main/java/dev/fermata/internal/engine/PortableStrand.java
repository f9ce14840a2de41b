package dev.fermata.internal.engine;

import org.jspecify.annotations.Nullable;

/** An ordinary thread, virtual if the JDK has them, that takes turns with its lender. It uses public API only. */
final class PortableStrand implements Strand, Runnable {
    private final Runnable body;
    private final Thread thread = VirtualThreads.newLightestThread(this);
    private final Baton baton = new Baton(thread);
    private boolean started;

    PortableStrand(Runnable body) {
        this.body = body;
    }

    @Override
    public void run() {
        try {
            if (VirtualThreads.AVAILABLE) {
                CarrierCompensation.strandBegins();
            }
            body.run();
        } finally {
            if (VirtualThreads.AVAILABLE) {
                CarrierCompensation.strandEnds();
            }
            baton.release();
        }
    }

    @Override
    public void resume(@Nullable Strand host) {
        boolean start = !started;
        started = true;
        baton.lend(start);
    }

    @Override
    public boolean suspend() {
        baton.release();
        baton.awaitTurn();
        return true;
    }

    @Override
    public boolean runOnLender(Runnable errand) {
        baton.runOnLender(errand);
        return true;
    }

    @Override
    public Thread thread() {
        return thread;
    }
}
