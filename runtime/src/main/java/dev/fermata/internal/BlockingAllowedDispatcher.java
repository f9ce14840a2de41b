package dev.fermata.internal;

/** A dispatcher that the user has marked as meant for blocking. */
final class BlockingAllowedDispatcher extends DispatcherView {
    BlockingAllowedDispatcher(AbstractDispatcher base) {
        super(base);
    }

    @Override
    public AbstractDispatcher over(AbstractDispatcher otherBase) {
        return new BlockingAllowedDispatcher(otherBase);
    }

    @Override
    public void dispatch(Task task) {
        base().dispatch(task);
    }

    @Override
    public boolean needsDispatch() {
        return base().needsDispatch();
    }

    @Override
    public boolean isUnconfined() {
        return base().isUnconfined();
    }

    @Override
    public boolean allowsBlocking() {
        return true;
    }

    @Override
    public String toString() {
        return base().toString();
    }
}
