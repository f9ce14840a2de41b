package dev.fermata.probes.internal.timeline;

import org.jspecify.annotations.Nullable;

/**
 * Who has launched, woken or cancelled somebody.
 *
 * @param laneId null if it has no lane, as the clock and a thread outside a test have not
 * @param label the lane's label, or a phrase such as {@code the clock} or {@code thread "pool-1-thread-2"}
 */
public record Origin(@Nullable Long laneId, String label) {}
