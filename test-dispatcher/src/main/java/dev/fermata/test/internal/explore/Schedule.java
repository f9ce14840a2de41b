package dev.fermata.test.internal.explore;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The order of one exploring run, recorded as it is chosen. The scheduler's lock guards it while the run lasts, but for {@link #considers}. */
public final class Schedule {
    private static final int MAX_ALTERNATIVES = 1000;
    private static final long SPARE_TURNS = 70_000;
    private static final long TURNS_FACTOR = 100;

    /** What a run is for. */
    public enum Purpose {
        /** The first, whose warnings are printed. */
        DEFAULT_ORDER,
        SEARCH,
        SHRINK,
        /** The one that is reported. */
        REPLAY
    }

    private final StoredSchedule plan;
    private final @Nullable Strategy strategy;
    private final Sharing leastSharing;
    private final Purpose purpose;
    private final String description;
    private final Set<String> plannedSites = new HashSet<>();

    /** Picks by their places. Each is taken out when it is made. */
    private final Map<String, String> planned = new LinkedHashMap<>();

    private final ChoiceNames names;
    private final ActorNames actorNames = new ActorNames();
    private final @Nullable Trace trace;
    private final List<StoredSchedule.Switch> switches = new ArrayList<>();

    /** The switches that could have followed the last one. */
    private final List<StoredSchedule.Switch> alternatives = new ArrayList<>();

    private int choices;

    /** Any thread may read these. */
    private volatile int turns;

    private volatile int turnLimit = Integer.MAX_VALUE;

    private volatile boolean over;
    private @Nullable Object running;

    /** Follows the plan. */
    public Schedule(StoredSchedule plan, Purpose purpose, String description) {
        this(plan, null, Sharing.CONTENDED, purpose, description);
    }

    /** Lets the strategy pick, at each switch point that is shared at least so much. */
    public Schedule(StoredSchedule.Version version, Strategy strategy, Sharing leastSharing, String description) {
        this(StoredSchedule.defaultOrder(version), strategy, leastSharing, Purpose.SEARCH, description);
    }

    private Schedule(
            StoredSchedule plan,
            @Nullable Strategy strategy,
            Sharing leastSharing,
            Purpose purpose,
            String description) {
        this.plan = plan;
        this.strategy = strategy;
        this.leastSharing = leastSharing;
        this.purpose = purpose;
        this.description = description;
        names = new ChoiceNames(plan.version());
        for (StoredSchedule.Switch each : plan.switches()) {
            planned.put(each.place(), each.pick());
            plannedSites.add(each.place().replaceAll("^\\d+\\.|\\.\\d+$", ""));
        }
        trace = purpose != Purpose.REPLAY
                ? null
                : switchesAtAccesses() ? new ActorColumns(actorNames) : new Interleaving(actorNames);
    }

    public boolean switchesAtAccesses() {
        return plan.version() == StoredSchedule.Version.V2;
    }

    /** Numbers an actor. That must not depend on where choices are made, so call it whenever one becomes ready. */
    public void meet(Object actor) {
        names.numberOf(actor);
    }

    /** Whether there is a choice to make at such a switch point. At any other, the running actor goes on. */
    public boolean considers(String site, Sharing sharing) {
        return sharing.compareTo(leastSharing) >= 0 || (strategy == null && plannedSites.contains(site));
    }

    /** A run that polls for ever would otherwise take the whole time limit, at each attempt to shrink it too. */
    public void limitTurnsBy(Schedule ended) {
        turnLimit = (int) Math.min(Integer.MAX_VALUE, SPARE_TURNS + TURNS_FACTOR * ended.turns);
    }

    public boolean seemsEndless() {
        return turns > turnLimit;
    }

    /** Chooses who runs after an actor has begun to wait. */
    @SuppressWarnings("NonAtomicVolatileUpdate") // The scheduler's lock is held.
    public <C extends Candidate> C choose(List<C> candidates, long nowNanos) {
        turns++;
        int index =
                candidates.size() < 2 ? 0 : pick(candidates, names.nextPlace(choices, running, ChoiceNames.AFTER_WAIT));
        return run(candidates, index, null, nowNanos);
    }

    /** The first candidate is the actor that is at the point. */
    public <C extends Candidate> C chooseAt(SwitchPoint point, List<C> candidates, long nowNanos) {
        return run(candidates, candidates.size() < 2 ? 0 : pick(candidates, names.placeOf(point)), point, nowNanos);
    }

    /** The actor has spun for long enough, so any other goes first. */
    public <C extends Candidate> C chooseOtherThan(Object spinner, List<C> candidates, long nowNanos) {
        if (strategy != null) {
            strategy.demote(spinner);
        }
        List<C> others =
                candidates.stream().filter(each -> each.actor() != spinner).toList();
        return choose(others.isEmpty() ? candidates : others, nowNanos);
    }

    /** Chooses which of several waiters the actor's {@code notify} wakes. */
    public <C extends Candidate> C chooseNotified(Object notifier, List<C> waiters) {
        int index = pick(waiters, names.nextPlace(choices, notifier, ChoiceNames.AMONG_NOTIFIED));
        if (trace instanceof ActorColumns columns) {
            columns.extendLast(" wakes "
                    + nameOf(waiters.get(index).actor(), waiters.get(index).actorName()));
        }
        return waiters.get(index);
    }

    private <C extends Candidate> C run(List<C> candidates, int index, @Nullable SwitchPoint point, long nowNanos) {
        C chosen = candidates.get(index);
        // What goes on at a point that is passed over does not come here, so going on must change nothing.
        if (point == null || index > 0) {
            running = chosen.actor();
            if (trace != null) {
                trace.add(chosen, index > 0 ? candidates.get(0) : null, point, nowNanos);
            }
        }
        return chosen;
    }

    private int pick(List<? extends Candidate> candidates, String place) {
        if (over) {
            return 0;
        }
        int index = strategy != null ? strategy.pick(choices, candidates) : plannedIndex(candidates, place);
        choices++;
        if (index > 0) {
            switches.add(new StoredSchedule.Switch(place, names.pickOf(candidates, index)));
            alternatives.clear();
        }
        for (int i = 1;
                strategy == null && index == 0 && i < candidates.size() && alternatives.size() < MAX_ALTERNATIVES;
                i++) {
            alternatives.add(new StoredSchedule.Switch(place, names.pickOf(candidates, i)));
        }
        return index;
    }

    private int plannedIndex(List<? extends Candidate> candidates, String place) {
        String pick = planned.get(place);
        int index = pick == null ? -1 : names.indexOf(candidates, pick);
        if (index >= 0) {
            planned.remove(place);
        }
        return Math.max(index, 0);
    }

    /** What runs from now on is only being torn down, in no fixed order. A {@code v1} schedule has always counted that too. */
    public void end() {
        over = switchesAtAccesses();
    }

    /** The first switch of the plan that the run has had no chance to make, or null if it has made them all. */
    public @Nullable String firstMisfit() {
        return planned.entrySet().stream()
                .findFirst()
                .map(each -> each.getKey() + "." + each.getValue())
                .orElse(null);
    }

    public StoredSchedule plan() {
        return plan;
    }

    public StoredSchedule taken() {
        return new StoredSchedule(plan.version(), List.copyOf(switches));
    }

    List<StoredSchedule.Switch> alternatives() {
        return alternatives;
    }

    public int choices() {
        return choices;
    }

    /** As the trace has it. Any thread may ask. */
    public String nameOf(Object actor, String name) {
        return actorNames.of(actor, name);
    }

    public @Nullable Trace trace() {
        return trace;
    }

    public Purpose purpose() {
        return purpose;
    }

    /** Whether this run's warnings and dump are worth having. */
    public boolean isReported() {
        return purpose == Purpose.DEFAULT_ORDER || purpose == Purpose.REPLAY;
    }

    @Override
    public String toString() {
        return description;
    }
}
