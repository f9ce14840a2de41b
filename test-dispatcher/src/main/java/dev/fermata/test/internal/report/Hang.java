package dev.fermata.test.internal.report;

import dev.fermata.probes.internal.model.CoroutineEntry;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A test that had to be stopped.
 *
 * @param overran why it passed its time limit, or null if a finding says why it hung
 * @param virtualMillis null if the test ran by kotlinx's clock
 * @param earlierFailures those that would have been thrown, but for the hang
 */
public record Hang(
        @Nullable String overran,
        @Nullable Long virtualMillis,
        List<CoroutineEntry> tree,
        List<Throwable> earlierFailures) {}
