package dev.fermata.probes.internal.timeline.recording;

import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.internal.events.EventSink;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class EventRingTest {
    private static void add(EventRing ring, int writer) {
        ring.add(
                EventSink.event(EventSink.RUN, List.of(), null, null, null, null, null),
                ring.nextSequence(),
                0,
                writer);
    }

    private static Recording between(EventRing ring, long from, long to) {
        return ring.between(new Recorder.Position(from, 0), new Recorder.Position(to, 0));
    }

    @Test
    void keepsTheLatestOfThoseAskedFor() {
        EventRing ring = new EventRing(300);
        IntStream.range(0, 1300).forEach(i -> add(ring, 0));

        assertThat(between(ring, 0, 1300).events)
                .extracting(RecordedEvent::nanos)
                .isEqualTo(LongStream.range(1300 - 512, 1300).boxed().toList());
        assertThat(between(ring, 1290, 1292).events)
                .extracting(RecordedEvent::nanos)
                .containsExactly(1290L, 1291L);
        assertThat(between(ring, 0, 1300).dropped).isEqualTo(1300 - 512);
        assertThat(between(ring, 0, 500).events).isEmpty();
        assertThat(between(ring, 0, 500).dropped).isEqualTo(500);
    }

    @Test
    void losesNoEventOfConcurrentWritersWhileItHasRoom() {
        EventRing ring = new EventRing(1 << 16);
        CompletableFuture.allOf(IntStream.range(0, 4)
                        .mapToObj(writer -> CompletableFuture.runAsync(
                                () -> IntStream.range(0, 1 << 14).forEach(i -> add(ring, writer)),
                                task -> new Thread(task).start()))
                        .toArray(CompletableFuture<?>[]::new))
                .join();

        assertThat(between(ring, 0, ring.nextSequence()).events.stream()
                        .collect(Collectors.groupingBy(RecordedEvent::thread, Collectors.counting()))
                        .values())
                .containsExactly(1L << 14, 1L << 14, 1L << 14, 1L << 14);
    }
}
