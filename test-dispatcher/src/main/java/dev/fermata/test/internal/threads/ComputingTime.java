package dev.fermata.test.internal.threads;

import dev.fermata.internal.util.Durations;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.test.internal.scheduler.VirtualScheduler;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Notices where a test may rely on computing to take time, which it does not in a run. That can explain its failure. */
final class ComputingTime {
    private static final int MAX_READINGS = 8;

    /** Less may be the loading of a class. */
    private static final long LONG_TURN_NANOS = TimeUnit.MILLISECONDS.toNanos(30);

    private static final List<String> CLOCK_API = List.of(
            "java.time.", "java.util.Calendar.", "java.util.Date.", "java.util.GregorianCalendar.", "sun.util.locale.");

    /** Like the JDK, these read the clock for themselves. */
    private static final List<String> BYSTANDERS = List.of(
            "org.mockito.",
            "net.bytebuddy.",
            "org.awaitility.",
            "java.util.logging.",
            "ch.qos.logback.",
            "org.apache.logging.",
            "org.apache.log4j.",
            "org.slf4j.",
            "org.jboss.logmanager.");

    private final VirtualScheduler scheduler;

    // Confined to the test's own thread: its first readings at the last virtual time at which it has read the clock.
    private final List<Throwable> readings = new ArrayList<>();
    private long readAtNanos = -1;

    /** Set by the driver. */
    private volatile @Nullable String missedTimer;

    /** Where the first loop was that made the clock outrun real time. Its message names the thread. */
    private volatile @Nullable Throwable spin;

    private volatile long spinAtNanos;

    ComputingTime(VirtualScheduler scheduler) {
        this.scheduler = scheduler;
    }

    void onReadingByCaller() {
        if (readAtNanos != scheduler.nowNanos()) {
            readAtNanos = scheduler.nowNanos();
            readings.clear();
        }
        if (readings.size() < MAX_READINGS) {
            readings.add(new Throwable());
        }
    }

    void onOutrunningRealTime(ThreadActor self) {
        if (spin == null) {
            spinAtNanos = scheduler.nowNanos();
            spin = new Throwable(self.name());
        }
    }

    /** Null if no loop has been taken for a wait that may have been work. */
    @Nullable
    String explainSpin() {
        Throwable first = spin;
        if (first == null) {
            return null;
        }
        String line = Frames.userLine(Frames.format(first.getStackTrace()));
        return "The clock raced from virtual time " + Durations.format(spinAtNanos) + " on: " + first.getMessage()
                + (line == null ? "" : ", at " + line + ",")
                + " had read it without pause for so long that it seemed to wait for it. If that loop is work, let it sleep"
                + " now and then, or leave the test in real time.";
    }

    /** Call it before the timers that the turn has set are taken in. */
    void onEndOfTurn(ThreadActor actor, long realNanos) {
        long toTimer = realNanos < LONG_TURN_NANOS ? Durations.FOREVER : scheduler.nanosToNextTimer();
        if (toTimer > 0 && toTimer < realNanos) {
            missedTimer = ThreadActor.nameOf(actor.thread) + " computed for " + TimeUnit.NANOSECONDS.toMillis(realNanos)
                    + " ms of real time, while a timer that was " + Durations.format(toTimer) + " away had to wait";
        }
    }

    /** For the test's own thread, once it has failed. Null if nothing points this way. */
    @Nullable
    String explainFailure() {
        List<String> lines = readings.stream()
                .filter(reading -> readAtNanos == scheduler.nowNanos())
                .map(reading -> Frames.format(reading.getStackTrace()))
                .filter(stack -> !Frames.isCalledByJdk(stack, CLOCK_API))
                .filter(stack -> stack.stream().noneMatch(frame -> Frames.startsWithAny(frame, BYSTANDERS)))
                .map(Frames::userLine)
                .filter(Objects::nonNull)
                .toList();
        String seen = missedTimer != null || lines.size() < 2
                ? missedTimer
                : "the clock said the same at " + lines.get(0) + " and at " + lines.get(lines.size() - 1);
        return seen == null
                ? null
                : "Computing takes no virtual time: " + seen + ". If the test needs time to pass there, let it sleep.";
    }
}
