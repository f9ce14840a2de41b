package dev.fermata.test.internal.run;

import static java.util.Objects.requireNonNull;

import dev.fermata.test.ExplorationStrategy;
import dev.fermata.test.internal.config.TestConfig;
import dev.fermata.test.internal.explore.Schedule;
import dev.fermata.test.internal.explore.Shrinker;
import dev.fermata.test.internal.explore.StoredSchedule;
import dev.fermata.test.internal.races.SiteTable;
import dev.fermata.test.internal.report.TestFailure;
import java.util.Iterator;
import java.util.NoSuchElementException;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The runs of one exploring test: the default order, then one for each seed, and after a failure the attempts to shrink
 * it and one last replay. Callers take an attempt, run the test under it, and pass the outcome to {@link #judge}.
 */
public final class Exploration implements Iterator<Exploration.Attempt> {
    private static final Pattern SEED_RANGE = Pattern.compile("(\\d{1,18})(?:\\s*(?:\\.\\.|-)\\s*(\\d{1,18}))?");

    /** A wrong result says more than the race behind it, so the search goes on for so many schedules after one. */
    private static final int SCHEDULES_AFTER_A_RACE = 100;

    /** One run's schedule, and what the runs before it have learnt of the code. */
    public record Attempt(Schedule schedule, SiteTable sites) {}

    private record Found(Throwable failure, Schedule schedule, int number) {
        String by() {
            return " It was found by schedule " + number + " (" + schedule + ").";
        }
    }

    private final ExplorationStrategy strategy;
    private final StoredSchedule.Version version;
    private final SiteTable sites = new SiteTable();
    private final SearchProgress progress;
    private long seed;
    private long lastSeed;
    private @Nullable Schedule upcoming;
    private @Nullable Schedule current;
    private @Nullable Schedule defaultOrder;
    private int expectedChoices;
    private boolean replayedOnceMore;
    private @Nullable Found found;
    private @Nullable Shrinker shrinker;

    public Exploration(TestConfig config, Supplier<String> testName) {
        strategy = config.strategy();
        version = config.includesThreads() ? StoredSchedule.Version.V2 : StoredSchedule.Version.V1;
        seed = config.firstSeed();
        lastSeed = seed + config.schedules() - 1;
        applySeedProperty();
        progress = new SearchProgress(testName, lastSeed - Math.max(seed, 1) + 2);
        StoredSchedule replay = config.replay();
        if (replay == null) {
            upcoming =
                    new Schedule(StoredSchedule.defaultOrder(version), Schedule.Purpose.DEFAULT_ORDER, "default order");
        } else if (replay.version().compareTo(version) > 0) {
            throw new IllegalArgumentException(
                    "The schedule " + replay + " is of a test that includes its threads, and this one does not.");
        } else {
            replay(replay);
        }
    }

    private void applySeedProperty() {
        String text = System.getProperty("fermata.seeds", "").strip();
        if (text.isEmpty()) {
            return;
        }
        Matcher range = SEED_RANGE.matcher(text);
        if (range.matches()) {
            seed = Long.parseLong(range.group(1));
            lastSeed = range.group(2) == null ? seed : Long.parseLong(range.group(2));
        }
        if (!range.matches() || lastSeed < seed) {
            throw new IllegalArgumentException(
                    "-Dfermata.seeds must be one seed or a rising range such as 1000..1999, but is \"" + text + "\"");
        }
    }

    @Override
    public boolean hasNext() {
        return upcoming != null;
    }

    @Override
    public Attempt next() {
        Schedule next = upcoming;
        if (next == null) {
            throw new NoSuchElementException();
        }
        if (defaultOrder != null && next.switchesAtAccesses()) {
            next.limitTurnsBy(defaultOrder);
        }
        current = next;
        upcoming = null;
        return new Attempt(next, sites);
    }

    /** Takes the outcome of the run under the last schedule. Returns what the test must now throw, if anything. */
    public @Nullable Throwable judge(@Nullable Throwable failure) {
        Schedule ran = requireNonNull(current);
        if (failure != null && RunFailures.isAbort(failure) && ran.purpose() != Schedule.Purpose.SHRINK) {
            return failure;
        }
        switch (ran.purpose()) {
            case DEFAULT_ORDER, SEARCH -> searchOn(ran, failure);
            case SHRINK -> {
                if (failure != null
                        && RunFailures.signature(failure)
                                .equals(RunFailures.signature(requireNonNull(found).failure))) {
                    requireNonNull(shrinker).failedAgain(ran);
                } else if (ran.switchesAtAccesses()) {
                    requireNonNull(shrinker).passed(ran);
                }
                shrinkOn();
            }
            case REPLAY -> {
                return judgeReplay(ran, failure);
            }
        }
        return null;
    }

    private void searchOn(Schedule ran, @Nullable Throwable failure) {
        int number = progress.add(ran.taken());
        defaultOrder = defaultOrder == null ? ran : defaultOrder;
        // Where it switches at accesses, each run learns of more places to do so.
        expectedChoices = ran == defaultOrder || ran.switchesAtAccesses() ? ran.choices() : expectedChoices;
        boolean onlyRaces = failure != null && RunFailures.signature(failure).equals(TestFailure.ONLY_RACES);
        if (failure != null && (found == null || !onlyRaces)) {
            found = new Found(failure, ran, number);
        }
        // Seed 0 stands for the default order, which has run.
        seed = seed == 0 ? 1 : seed;
        boolean goesOn = seed <= lastSeed
                && (found == null
                        || ((failure == null || onlyRaces) && number - found.number < SCHEDULES_AFTER_A_RACE));
        if (goesOn) {
            upcoming = Seeds.scheduleOf(seed++, strategy, version, expectedChoices);
        } else if (found != null) {
            shrinker = new Shrinker(found.schedule.taken(), ran.switchesAtAccesses() ? null : defaultOrder);
            shrinkOn();
        } else if (ran.switchesAtAccesses()) {
            progress.tellOfNoFailure();
        }
    }

    private void shrinkOn() {
        StoredSchedule candidate = requireNonNull(shrinker).next();
        if (candidate == null) {
            replay(shrinker.best());
        } else {
            upcoming = new Schedule(candidate, Schedule.Purpose.SHRINK, "shrinking");
        }
    }

    private void replay(StoredSchedule replay) {
        upcoming = new Schedule(replay, Schedule.Purpose.REPLAY, "replay of " + replay);
    }

    private @Nullable Throwable judgeReplay(Schedule ran, @Nullable Throwable failure) {
        String misfit = ran.switchesAtAccesses() ? ran.firstMisfit() : null;
        if (!replayedOnceMore && (found == null ? misfit != null : failure == null && ran.switchesAtAccesses())) {
            // A JVM's first run may take another path, as it fills caches. And a shrinking run may have given up too
            // soon.
            replayedOnceMore = true;
            replay(found == null ? ran.plan() : found.schedule.taken());
            return null;
        }
        if (found == null && misfit != null) {
            return new TestFailure(
                    "The schedule " + ran.plan() + " no longer fits the code: its switch " + misfit
                            + " could not be made, since that place was not reached, or the other actor could not run there. "
                            + (failure == null ? "The run has passed without it." : "The run has failed without it.")
                            + " Explore again to get a new schedule.",
                    "misfit",
                    failure);
        }
        if (failure != null) {
            return report(ran, failure);
        }
        return found == null
                ? null
                : new TestFailure(
                        "The test failed under one schedule, but passed when that was replayed, so it depends on more than the order of its "
                                + (ran.switchesAtAccesses()
                                        ? "threads: look for state that survives a run, such as a static field, or for randomness."
                                        : "coroutines: look for state that survives a run, real threads or randomness.")
                                + found.by() + "\n\n"
                                + (ran.switchesAtAccesses() ? RunFailures.textOf(found.failure, true) : found.failure),
                        "unstable",
                        found.failure);
    }

    private AssertionError report(Schedule ran, Throwable failure) {
        StoredSchedule taken = ran.taken();
        int switches = taken.switches().size();
        String order = switches == 0
                ? "in the default order"
                : "under a schedule with " + switches + (switches == 1 ? " switch" : " switches");
        String text = RunFailures.textOf(failure, ran.switchesAtAccesses());
        // The columns stand out by themselves.
        String gap = ran.switchesAtAccesses() ? "\n" : "\n\n";
        return new TestFailure(
                "The test fails " + order + "." + (found == null ? "" : found.by()) + gap
                        + text + RunFailures.timelineOf(failure, text) + gap + ran.trace() + gap
                        + "Replay it with -Dfermata.replay=" + taken,
                RunFailures.signature(failure),
                failure);
    }
}
