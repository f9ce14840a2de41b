package dev.fermata.internal.engine;

import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Tells the runtime which threads a test's scheduler runs one at a time. For those, spinning and time slices are in vain. */
public final class ScheduledThreads {
    private static volatile @Nullable BooleanSupplier test;

    private ScheduledThreads() {}

    public static void recogniseWith(BooleanSupplier isCallerScheduled) {
        test = isCallerScheduled;
    }

    public static boolean includeCaller() {
        BooleanSupplier current = test;
        return current != null && current.getAsBoolean();
    }
}
