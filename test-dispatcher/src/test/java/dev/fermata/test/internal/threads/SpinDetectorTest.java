package dev.fermata.test.internal.threads;

import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SpinDetectorTest {
    private static final long HEAD_START = MILLISECONDS.toNanos(210);

    /** One thread, on a machine on which each reading takes the same real time. */
    private static final class Reader extends SpinDetector {
        private final long nanosPerReading;
        final List<Long> steps = new ArrayList<>();
        long real;
        long virtual;

        Reader(long nanosPerReading, long limitSeconds) {
            super(SECONDS.toNanos(limitSeconds));
            this.nanosPerReading = nanosPerReading;
        }

        @Override
        long realNanos() {
            return real;
        }

        void read(int times) {
            for (int i = 0; i < times; i++) {
                real += nanosPerReading;
                long step = onReading();
                if (step > 0) {
                    steps.add(step);
                    virtual += step;
                }
            }
        }

        Reader spinFor(long nanos) {
            for (long end = virtual + nanos; virtual < end; ) {
                read(1);
            }
            return this;
        }
    }

    @Test
    void longWorkSeesNoMoreTimePassThanItTakes() {
        Reader reader = new Reader(300, 60);
        reader.read(5_000_000);
        assertThat(reader.virtual).isBetween(reader.real / 2, reader.real + HEAD_START);
        assertThat(reader.outrunsRealTime()).isFalse();
    }

    @Test
    void tasksThatEndAreWorkHoweverLongTheyTakeInAll() {
        Reader reader = new Reader(1000, 60);
        for (int task = 0; task < 1000; task++) {
            reader.read(15_000);
            reader.onEndOfTask();
        }
        assertThat(reader.real).isEqualTo(SECONDS.toNanos(15));
        assertThat(reader.virtual).isLessThan(reader.real + HEAD_START);
    }

    @Test
    void taskThatQueuesItsOwnNextRoundIsASpin() {
        Reader reader = new Reader(1000, 60);
        for (int task = 0; task < 4_000_000 && reader.virtual < HOURS.toNanos(1); task++) {
            reader.read(1);
            reader.onSubmit();
            reader.onEndOfTask();
        }
        assertThat(reader.virtual).isGreaterThanOrEqualTo(HOURS.toNanos(1));
    }

    @Test
    void tasksThatEachWaitForTheClockAreASpin() {
        Reader reader = new Reader(1000, 60);
        for (int task = 0; task < 10_000; task++) {
            reader.spinFor(1000).onEndOfTask();
        }
        assertThat(reader.outrunsRealTime()).isTrue();
    }

    @Test
    void loopThatWaitsSeesTheSameStepsOnAnyMachine() {
        Reader quick = new Reader(200, 60).spinFor(HOURS.toNanos(1));
        Reader slow = new Reader(5000, 60).spinFor(HOURS.toNanos(1));
        assertThat(quick.steps).isEqualTo(slow.steps);
        assertThat(quick.real).isLessThan(SECONDS.toNanos(3));
        assertThat(quick.outrunsRealTime()).isTrue();
    }

    @Test
    void pacingLeavesAShortTimeLimitRoom() {
        assertThat(new Reader(100, 1).spinFor(HOURS.toNanos(1)).real).isLessThan(MILLISECONDS.toNanos(300));
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 256, 257, 300, 5000})
    void loopOverManySubjectsPollsOnceInEachRound(int size) {
        SpinDetector detector = new SpinDetector(Long.MAX_VALUE);
        List<Object> subjects = Stream.generate(Object::new).limit(size).toList();
        for (int round = 0; round < 4; round++) {
            subjects.forEach(detector::looksAgainAt);
        }
        assertThat(subjects.stream().filter(detector::looksAgainAt).count()).isOne();
    }

    @Test
    void oneLookAtEachOfManySubjectsIsNoPoll() {
        SpinDetector detector = new SpinDetector(Long.MAX_VALUE);
        assertThat(Stream.generate(Object::new).limit(5000).filter(detector::looksAgainAt))
                .isEmpty();
    }
}
