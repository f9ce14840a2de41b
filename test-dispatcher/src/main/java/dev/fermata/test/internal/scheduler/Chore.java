package dev.fermata.test.internal.scheduler;

/** A step that is the runtime's own work, and no coroutine's. */
public final class Chore extends Step {
    private final Runnable work;

    public Chore(Runnable work) {
        this.work = work;
    }

    @Override
    protected boolean isBackground() {
        return false;
    }

    @Override
    protected Runnable take() {
        return work;
    }

    @Override
    public Object actor() {
        return work;
    }

    @Override
    public String actorName() {
        return "the event loop of a runBlocking";
    }

    @Override
    public String action() {
        return "goes on";
    }
}
