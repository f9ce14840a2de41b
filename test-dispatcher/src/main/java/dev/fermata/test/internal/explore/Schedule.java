package dev.fermata.test.internal.explore;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The order of one exploring run, recorded as it is chosen. The scheduler's lock guards it while the run lasts. */
public final class Schedule {
    private final Strategy strategy;
    private final @Nullable Interleaving interleaving;
    private final List<StoredSchedule.Switch> switches = new ArrayList<>();

    /** How many candidates each choice had. */
    private final List<Integer> widths = new ArrayList<>();

    private final String description;
    private final boolean reported;

    public Schedule(Strategy strategy, String description, boolean reported, @Nullable Interleaving interleaving) {
        this.strategy = strategy;
        this.description = description;
        this.reported = reported;
        this.interleaving = interleaving;
    }

    public <C extends Candidate> C choose(List<C> candidates, long nowNanos) {
        int index = 0;
        if (candidates.size() > 1) {
            // A stored schedule may name a candidate that the test, since changed, no longer has.
            index = Math.min(strategy.pick(widths.size(), candidates), candidates.size() - 1);
            if (index > 0) {
                switches.add(new StoredSchedule.Switch(widths.size(), index));
            }
            widths.add(candidates.size());
        }
        if (interleaving != null) {
            interleaving.add(candidates.get(index), index > 0 ? candidates.get(0) : null, nowNanos);
        }
        return candidates.get(index);
    }

    public StoredSchedule taken() {
        return new StoredSchedule(List.copyOf(switches));
    }

    public List<Integer> widths() {
        return widths;
    }

    public @Nullable Interleaving interleaving() {
        return interleaving;
    }

    /** Whether this run's warnings and dump are worth having. */
    public boolean isReported() {
        return reported;
    }

    @Override
    public String toString() {
        return description;
    }
}
