package dev.fermata.test.internal.scheduler;

import dev.fermata.internal.AbstractCoroutine;
import dev.fermata.internal.Fiber;
import org.jspecify.annotations.Nullable;

/** The real work of one of Fermata's coroutines. */
public final class CoroutineHold extends Hold {
    private final AbstractCoroutine worker;
    private final String work;
    private final boolean isTurn;

    public CoroutineHold(AbstractCoroutine worker, String work, boolean isTurn) {
        this.worker = worker;
        this.work = work;
        this.isTurn = isTurn;
    }

    @Override
    public String work() {
        return work;
    }

    @Override
    public String worker() {
        return worker.label();
    }

    @Override
    public @Nullable Thread thread() {
        Fiber fiber = worker.fiber();
        return fiber == null ? null : fiber.thread();
    }

    @Override
    public boolean isTurn() {
        return isTurn;
    }

    @Override
    public boolean waitsWithoutLimit() {
        Fiber fiber = worker.fiber();
        return fiber != null && fiber.isExecuting() && super.waitsWithoutLimit();
    }

    @Override
    protected boolean isBackground() {
        return BackgroundMarker.includes(worker);
    }
}
