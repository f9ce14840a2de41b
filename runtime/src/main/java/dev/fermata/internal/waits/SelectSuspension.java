package dev.fermata.internal.waits;

import dev.fermata.internal.Fiber;
import dev.fermata.internal.JobNode;
import dev.fermata.internal.Suspension;
import dev.fermata.internal.WaitDescription;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Waits for the first of several operations.
 *
 * <p>While it is still going through them it cannot be claimed, so it may complete one itself without racing anyone.
 * A partner that comes meanwhile passes it by and leaves word, and it then starts again.
 */
public final class SelectSuspension extends Suspension<Operation<?>> {
    private final List<? extends Operation<?>> operations;

    // Guarded by this, which is taken inside a primitive's lock and never the other way round.
    private boolean registered;
    private boolean passedBy;

    private SelectSuspension(Fiber fiber, List<? extends Operation<?>> operations) {
        super(fiber, new AnyOf(operations));
        this.operations = operations;
    }

    /** Returns the index of the one operation that has completed. Of several that can at once, it is the first. */
    public static int first(List<? extends Operation<?>> operations) {
        Fiber fiber = Fiber.require("select");
        fiber.mayPreempt();
        Operation<?> completed = null;
        while (completed == null) {
            completed = new SelectSuspension(fiber, operations).run();
        }
        return operations.indexOf(completed);
    }

    private @Nullable Operation<?> run() {
        try {
            for (Operation<?> operation : operations) {
                if (operation.attemptWith(this)) {
                    return operation;
                }
            }
            return finishRegistering() ? await() : null;
        } finally {
            operations.forEach(Operation::withdraw);
        }
    }

    private synchronized boolean finishRegistering() {
        registered = !passedBy;
        return registered;
    }

    @Override
    public synchronized boolean tryClaim() {
        passedBy = !registered;
        return registered && super.tryClaim();
    }

    @Override
    protected void onCancelled(Throwable cause) {
        releaseCargo(null);
    }

    @Override
    protected void onDropped(Operation<?> completed) {
        completed.onDropped();
        releaseCargo(completed);
    }

    /** The caller gets only a cancellation, and cannot tell what is still its own. So release each thing that is, once. */
    private void releaseCargo(@Nullable Operation<?> completed) {
        Set<@Nullable Object> gone = Collections.newSetFromMap(new IdentityHashMap<>());
        gone.add(completed == null ? null : completed.cargo());
        for (Operation<?> operation : operations) {
            if (operation.cargo() != null && gone.add(operation.cargo())) {
                operation.onCancelled();
            }
        }
    }

    private record AnyOf(List<? extends Operation<?>> operations) implements WaitDescription {
        @Override
        public String kind() {
            return "SELECT";
        }

        @Override
        public String describe() {
            return operations.stream().map(WaitDescription::describe).collect(Collectors.joining(" or "));
        }

        @Override
        public List<JobNode> blockers() {
            return operations.stream()
                    .flatMap(operation -> operation.blockers().stream())
                    .toList();
        }

        @Override
        public boolean endsFromOutside() {
            return operations.stream().anyMatch(WaitDescription::endsFromOutside);
        }
    }
}
