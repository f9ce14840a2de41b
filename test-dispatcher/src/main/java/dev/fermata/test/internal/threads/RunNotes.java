package dev.fermata.test.internal.threads;

import dev.fermata.internal.util.Durations;
import dev.fermata.test.internal.scheduler.VirtualScheduler;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Where a run has differed from real time in a way that may explain its failure. */
public final class RunNotes {
    final ComputingTime computing;
    final OutsideTime outside;
    final FileTimeReadings fileTimes = new FileTimeReadings();
    final RefusedCertificates certificates = new RefusedCertificates();

    /** Null while one thread at a time has run. The driver sets it, once, and any thread may read it. */
    private volatile @Nullable String lostControl;

    RunNotes(VirtualScheduler scheduler) {
        computing = new ComputingTime(scheduler);
        outside = new OutsideTime(scheduler);
    }

    void loseControl(long atNanos, String cause) {
        if (lostControl == null) {
            lostControl =
                    "The order was not controlled from virtual time " + Durations.format(atNanos) + " on: " + cause;
        }
    }

    boolean hasLostControl() {
        return lostControl != null;
    }

    /** Where the scheduler has had to guess. Empty while one thread at a time has run, and no loop has made the clock race. */
    public List<String> caveats() {
        return Stream.of(computing.explainSpin(), lostControl)
                .filter(Objects::nonNull)
                .toList();
    }

    /** What may explain a failure of the test's own. Call it on that thread. */
    public List<String> onFailure() {
        // A clock that has stood still for a server says nothing of computing.
        String server = outside.explainServer();
        return Stream.concat(
                        Stream.of(
                                certificates.explainFailure(),
                                server != null ? server : computing.explainFailure(),
                                outside.explainTimers(),
                                fileTimes.explainFailure()),
                        caveats().stream())
                .filter(Objects::nonNull)
                .toList();
    }
}
