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

    private static final List<String> FILE_API = List.of("java.io.File.", "java.nio.file.", "sun.nio.fs.");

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
                // The JDK reads the time of a jar or a trust store only to know it again.
                .filter(stack -> !Frames.isCalledByJdk(stack, FILE_API))
                .map(Frames::userLine)
                .filter(Objects::nonNull)
                .findFirst()
                .map(line -> "Files keep real time, and the test read a file's time at " + line
                        + ". A sleep does not age a file: set its time with Files.setLastModifiedTime.")
                .orElse(null);
    }
}
