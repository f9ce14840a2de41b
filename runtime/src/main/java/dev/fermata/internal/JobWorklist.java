package dev.fermata.internal;

import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The steps still to take in one change to the job tree. Cancellation runs down the tree, failure and completion run up
 * it. Keeping the steps here gives the depth-first order of recursion, at any depth, on any stack.
 */
public final class JobWorklist {
    private @Nullable Step top;

    private record Step(Runnable action, @Nullable Step below) {}

    /** The step pushed last runs first. */
    void push(Runnable action) {
        top = new Step(action, top);
    }

    /** Visits the items in order, finishing all that one visit pushes before the next. */
    <T> void pushEach(List<T> items, Consumer<T> visit) {
        if (!items.isEmpty()) {
            push(new Runnable() {
                private int visited;

                @Override
                public void run() {
                    T item = items.get(visited++);
                    if (visited < items.size()) {
                        push(this);
                    }
                    visit.accept(item);
                }
            });
        }
    }

    void run() {
        for (Step step = top; step != null; step = top) {
            top = step.below;
            step.action.run();
        }
    }
}
