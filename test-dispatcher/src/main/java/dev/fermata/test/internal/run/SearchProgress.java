package dev.fermata.test.internal.run;

import dev.fermata.probes.internal.model.PlainText;
import dev.fermata.probes.internal.model.Plural;
import dev.fermata.test.internal.explore.StoredSchedule;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.function.Supplier;

/** Counts the schedules of a search, and tells of them on standard error. */
final class SearchProgress {
    private static final long INTERVAL_NANOS = TimeUnit.SECONDS.toNanos(10);

    private final Supplier<String> testName;
    private final long planned;
    private final LongSupplier realNanos;
    private final Consumer<String> output;
    private final Set<Long> distinct = new HashSet<>();
    private int count;
    private long lastToldNanos;

    SearchProgress(Supplier<String> testName, long planned) {
        this(testName, planned, System::nanoTime, line -> System.err.println(line));
    }

    SearchProgress(Supplier<String> testName, long planned, LongSupplier realNanos, Consumer<String> output) {
        this.realNanos = realNanos;
        this.output = output;
        lastToldNanos = realNanos.getAsLong();
        this.testName = testName;
        this.planned = planned;
    }

    /** Returns the schedule's number, from 1. */
    int add(StoredSchedule taken) {
        distinct.add(fingerprintOf(taken));
        count++;
        if (realNanos.getAsLong() - lastToldNanos > INTERVAL_NANOS) {
            lastToldNanos = realNanos.getAsLong();
            tell(count + " of " + planned + " schedules so far, " + distinct.size() + " distinct.");
        }
        return count;
    }

    /** A long search must not keep each schedule whole. */
    private static long fingerprintOf(StoredSchedule taken) {
        return taken.toString().chars().asLongStream().reduce(0, (hash, next) -> hash * 0x9e3779b97f4a7c15L + next);
    }

    void tellOfNoFailure() {
        tell("no failure in " + Plural.count(count, "schedule") + ", " + distinct.size() + " distinct.");
    }

    private void tell(String news) {
        output.accept("[fermata] " + PlainText.of(testName.get()) + ": " + news);
    }
}
