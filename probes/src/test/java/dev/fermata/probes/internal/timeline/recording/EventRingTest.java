package dev.fermata.probes.internal.timeline.recording;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class EventRingTest {
    private static void add(EventRing ring, int writer) {
        ring.add(new RecordedEvent(ring.nextSequence(), 0, writer, "", "run", List.of(), null, null, -1, null, null));
    }

    @Test
    void keepsTheLatestOfThoseAskedFor() {
        EventRing ring = new EventRing(300);
        IntStream.range(0, 1300).forEach(i -> add(ring, 0));

        assertThat(ring.between(0, 1300))
                .extracting(RecordedEvent::nanos)
                .isEqualTo(LongStream.range(1300 - 512, 1300).boxed().toList());
        assertThat(ring.between(1290, 1292)).extracting(RecordedEvent::nanos).containsExactly(1290L, 1291L);
        assertThat(ring.between(0, 700)).isEmpty();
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

        assertThat(ring.between(0, ring.nextSequence()).stream()
                        .collect(Collectors.groupingBy(RecordedEvent::thread, Collectors.counting()))
                        .values())
                .containsExactly(1L << 14, 1L << 14, 1L << 14, 1L << 14);
    }
}
