package dev.fermata.test.internal.run;

import static java.util.Objects.requireNonNull;

import dev.fermata.probes.internal.model.Frames;
import dev.fermata.test.ExplorationStrategy;
import dev.fermata.test.internal.config.TestConfig;
import dev.fermata.test.internal.explore.Interleaving;
import dev.fermata.test.internal.explore.PctStrategy;
import dev.fermata.test.internal.explore.Schedule;
import dev.fermata.test.internal.explore.Shrinker;
import dev.fermata.test.internal.explore.StoredSchedule;
import dev.fermata.test.internal.explore.Strategy;
import dev.fermata.test.internal.report.TestFailure;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The runs of one exploring test: the default order, then one for each seed, and after a failure the attempts to shrink
 * it and one last replay. Callers take a schedule, run the test under it, and pass the outcome to {@link #judge}.
 */
public final class Exploration implements Iterator<Schedule> {
    private static final Pattern SEED_RANGE = Pattern.compile("(\\d{1,18})(?:\\s*(?:\\.\\.|-)\\s*(\\d{1,18}))?");

    private enum Stage {
        DEFAULT_ORDER,
        SEARCH,
        SHRINK,
        REPLAY,
        DONE
    }

    private final ExplorationStrategy strategy;
    private long seed;
    private long lastSeed;
    private Stage stage = Stage.DEFAULT_ORDER;
    private @Nullable Schedule upcoming;
    private @Nullable Schedule current;
    private List<Integer> defaultWidths = List.of();
    private int schedulesRun;

    // Set by the first failure.
    private @Nullable Throwable found;
    private String foundBy = "";
    private @Nullable Shrinker shrinker;

    public Exploration(TestConfig config) {
        strategy = config.strategy();
        seed = config.firstSeed();
        lastSeed = seed + config.schedules() - 1;
        applySeedProperty();
        StoredSchedule replay = config.replay();
        if (replay != null) {
            replay(replay);
        } else {
            upcoming = new Schedule(StoredSchedule.DEFAULT_ORDER.strategy(), "default order", true, null);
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
    public Schedule next() {
        Schedule next = upcoming;
        if (next == null) {
            throw new NoSuchElementException();
        }
        current = next;
        upcoming = null;
        return next;
    }

    /** Takes the outcome of the run under the last schedule. Returns what the test must now throw, if anything. */
    public @Nullable Throwable judge(@Nullable Throwable failure) {
        Schedule ran = requireNonNull(current);
        if (failure != null && isAbort(failure) && stage != Stage.SHRINK) {
            stage = Stage.DONE;
            return failure;
        }
        switch (stage) {
            case DEFAULT_ORDER, SEARCH -> searchOn(ran, failure);
            case SHRINK -> {
                if (failure != null && signature(failure).equals(signature(requireNonNull(found)))) {
                    requireNonNull(shrinker).failedAgain(ran.taken());
                }
                shrinkOn();
            }
            case REPLAY, DONE -> {
                stage = Stage.DONE;
                return failure == null && found == null ? null : report(ran, failure);
            }
        }
        return null;
    }

    private void searchOn(Schedule ran, @Nullable Throwable failure) {
        schedulesRun++;
        if (stage == Stage.DEFAULT_ORDER) {
            defaultWidths = ran.widths();
        }
        if (failure != null) {
            found = failure;
            foundBy = " It was found by schedule " + schedulesRun + " (" + ran + ").";
            shrinker = new Shrinker(ran.taken(), defaultWidths);
            shrinkOn();
            return;
        }
        stage = Stage.SEARCH;
        // Seed 0 stands for the default order, which has run.
        seed = seed == 0 ? 1 : seed;
        if (seed <= lastSeed) {
            boolean random =
                    strategy == ExplorationStrategy.RANDOM || (strategy == ExplorationStrategy.MIXED && seed % 2 != 0);
            upcoming = new Schedule(
                    random ? Strategy.random(seed) : new PctStrategy(seed, defaultWidths.size()),
                    "seed " + seed + (random ? ", random" : ", PCT"),
                    false,
                    null);
            seed++;
        }
    }

    private void shrinkOn() {
        StoredSchedule candidate = requireNonNull(shrinker).next();
        if (candidate == null) {
            replay(shrinker.best());
        } else {
            stage = Stage.SHRINK;
            upcoming = new Schedule(candidate.strategy(), "shrinking", false, null);
        }
    }

    private void replay(StoredSchedule replay) {
        stage = Stage.REPLAY;
        upcoming = new Schedule(replay.strategy(), "replay of " + replay, true, new Interleaving());
    }

    private AssertionError report(Schedule ran, @Nullable Throwable failure) {
        if (failure == null) {
            return new TestFailure(
                    "The test failed under one schedule, but passed when that was replayed, so it depends on more than the order of its coroutines: "
                            + "look for state that survives a run, real threads or randomness." + foundBy + "\n\n"
                            + requireNonNull(found),
                    "unstable",
                    found);
        }
        StoredSchedule taken = ran.taken();
        int switches = taken.switches().size();
        String order = switches == 0
                ? "in the default order"
                : "under a schedule with " + switches + (switches == 1 ? " switch" : " switches");
        return new TestFailure(
                "The test fails " + order + "." + foundBy + "\n\n"
                        + (failure instanceof TestFailure ? String.valueOf(failure.getMessage()) : failure.toString())
                                .strip()
                        + "\n\nInterleaving:\n" + ran.interleaving() + "\n\nReplay it with -Dfermata.replay=" + taken,
                signature(failure),
                failure);
    }

    private static String signature(Throwable failure) {
        return failure instanceof TestFailure ours
                ? ours.signature
                : failure.getClass().getName() + " " + Frames.userLine(Frames.format(failure.getStackTrace()));
    }

    /** A failed assumption, known by name so that this module needs no test framework. */
    private static boolean isAbort(Throwable failure) {
        for (Class<?> type = failure.getClass(); type != null; type = type.getSuperclass()) {
            if (type.getName().equals("org.opentest4j.TestAbortedException")
                    || type.getName().endsWith(".AssumptionViolatedException")) {
                return true;
            }
        }
        return false;
    }
}
