package dev.fermata.test.internal.threads;

import dev.fermata.probes.internal.model.Frames;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Notices that a run has read when a file was changed. The system stamps files with real time, which can explain a failure. */
final class FileTimeReadings {
    private static final int KEPT = 8;

    /** These read a jar's time only to know it again. */
    private static final List<String> OF_JARS = List.of("java.util.zip.", "jdk.internal.loader.", "jdk.nio.zipfs.");

    private final AtomicReferenceArray<@Nullable Throwable> latest = new AtomicReferenceArray<>(KEPT);
    private final AtomicInteger count = new AtomicInteger();

    void onReading() {
        latest.set(Math.floorMod(count.getAndIncrement(), KEPT), new Throwable());
    }

    /** Null if nothing points this way. */
    @Nullable
    String explainFailure() {
        return IntStream.range(0, KEPT)
                .mapToObj(latest::get)
                .filter(Objects::nonNull)
                .map(reading -> Frames.format(reading.getStackTrace()))
                .filter(stack -> stack.stream().noneMatch(frame -> Frames.startsWithAny(frame, OF_JARS)))
                .map(Frames::userLine)
                .filter(Objects::nonNull)
                .findFirst()
                .map(line -> "Files keep real time, and the test read a file's time at " + line
                        + ". A sleep does not age a file: set its time with Files.setLastModifiedTime.")
                .orElse(null);
    }
}
