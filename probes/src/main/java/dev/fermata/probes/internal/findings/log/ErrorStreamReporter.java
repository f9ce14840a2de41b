package dev.fermata.probes.internal.findings.log;

import dev.fermata.probes.Finding;
import dev.fermata.probes.internal.model.Plural;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.LongSupplier;

/** Prints findings as they come, but only so many a minute, so that a sick service does not also flood its log. */
public final class ErrorStreamReporter implements Consumer<Finding> {
    private static final int PER_WINDOW = 20;
    private static final long WINDOW_NANOS = TimeUnit.MINUTES.toNanos(1);

    private final Consumer<String> out;
    private final LongSupplier nanoClock;

    // Confined to the report queue's thread.
    private long windowStart;
    private int inWindow;

    public ErrorStreamReporter(Consumer<String> out, LongSupplier nanoClock) {
        this.out = out;
        this.nanoClock = nanoClock;
        this.windowStart = nanoClock.getAsLong();
    }

    @Override
    public void accept(Finding finding) {
        int held = 0;
        long now = nanoClock.getAsLong();
        if (now - windowStart >= WINDOW_NANOS) {
            held = inWindow - PER_WINDOW;
            windowStart = now;
            inWindow = 0;
        }
        int place = ++inWindow;
        if (held > 0) {
            out.accept("[fermata] Not printed: " + Plural.count(held, "finding") + ". A dump has them all.");
        }
        if (place <= PER_WINDOW) {
            out.accept("[fermata] " + finding);
        } else if (place == PER_WINDOW + 1) {
            out.accept("[fermata] More than " + PER_WINDOW
                    + " findings in a minute. The rest of this minute's are only in the dump.");
        }
    }
}
