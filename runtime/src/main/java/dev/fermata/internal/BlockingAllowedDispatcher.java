package dev.fermata.internal;

/** A dispatcher that the user has marked as meant for blocking. */
final class BlockingView extends DispatcherView {
    BlockingView(Dispatcher base) {
        super(base);
    }

    @Override
    public Dispatcher over(Dispatcher otherBase) {
        return new BlockingView(otherBase);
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
