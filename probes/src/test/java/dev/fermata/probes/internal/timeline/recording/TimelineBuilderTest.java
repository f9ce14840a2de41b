package dev.fermata.probes.internal.timeline.recording;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.fermata.internal.events.EventSink;
import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.timeline.Mark;
import dev.fermata.probes.internal.timeline.Moment;
import dev.fermata.probes.internal.timeline.Origin;
import dev.fermata.probes.internal.timeline.Span;
import dev.fermata.probes.internal.timeline.Timeline;
import dev.fermata.probes.internal.timeline.format.TraceReader;
import dev.fermata.probes.internal.timeline.format.TraceWriter;
import dev.fermata.probes.internal.timeline.view.TimelineSummary;
import dev.fermata.probes.internal.view.TextOutput;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class TimelineBuilderTest {
    private final AtomicLong clock = new AtomicLong();
    private final Recorder recorder = Recorder.forTest(256, clock::get);
    private final EventSink sink = new EventSink(recorder.source(0));
    private final List<Object> parent = EventSink.actor(1, "parent", "coroutine", EventSink.NOBODY);
    private final List<Object> child = EventSink.actor(2, null, "coroutine", parent);

    private Timeline build() {
        return new TimelineBuilder(recorder.between(new Recorder.Position(0, 0), recorder.position()), false)
                .build("test", Instant.EPOCH, null, null, List.of());
    }

    @Test
    void wakingThatOvertakesItsWaitStillEndsIt() {
        sink.running(child, "IO", "io-1", -1, null);
        CompletableFuture.runAsync(() -> sink.woken(child), task -> new Thread(task, "callback").start())
                .join();
        sink.left(child, "CALLBACK", "a callback", List.of());

        assertThat(build().spans())
                .extracting(Span::activity, Span::wokenBy)
                .containsExactly(
                        tuple(Span.Activity.RUNNING, null),
                        tuple(Span.Activity.SUSPENDED, new Origin(null, "the thread callback")),
                        tuple(Span.Activity.QUEUED, null));
    }

    @Test
    void briefCallIsPartOfTheRunningAroundIt() {
        sink.running(child, "IO", "io-1", -1, null);
        for (long nanos : List.of(5_000L, 5_000_000L, 5_000L)) {
            sink.blocked(child, "file", null, List.of());
            clock.addAndGet(nanos);
            sink.unblocked(child, "file", nanos, null);
        }

        assertThat(build().spans())
                .extracting(Span::activity, Span::nanos)
                .containsExactly(
                        tuple(Span.Activity.RUNNING, 5_000L),
                        tuple(Span.Activity.BLOCKED, 5_000_000L),
                        tuple(Span.Activity.RUNNING, 5_000L));
    }

    @Test
    void callsAtOneLineAreOneFindingWhateverTheirLengths() {
        for (String length : List.of("under 1 ms", "7 ms", "7 ms")) {
            List<Object> caller = clock.incrementAndGet() < 3 ? child : parent;
            sink.running(caller, "Main", "main", -1, null);
            sink.blocked(caller, "file", null, List.of());
            sink.unblocked(caller, "file", 0, null);
            recorder.add(new FindingEntry(
                    "BLOCKING_CALL",
                    2L,
                    null,
                    List.of("coroutine#2"),
                    1,
                    "A call blocked Main for " + length,
                    clock.get(),
                    "Move it.",
                    List.of()));
            sink.left(caller);
        }
        Timeline timeline = build();

        assertThat(timeline.marks())
                .extracting(Mark::text)
                .endsWith("A call blocked Main for 7 ms", "A call blocked Main");
        assertThat(TextOutput.capture(output -> TimelineSummary.draw(timeline, output)))
                .containsOnlyOnce("BLOCKING_CALL")
                .contains("for 7 ms (3 times)");
    }

    /** A ring drops events, and threads race for their places in it. */
    @Property(tries = 60, seed = "21")
    void anyEventsMakeATimelineThatReadsBackTheSame(@ForAll long seed) throws IOException {
        Random random = new Random(seed);
        for (int i = random.nextInt(400); i > 0; i--) {
            List<Object> actor = random.nextBoolean() ? parent : child;
            clock.addAndGet(random.nextInt(3));
            switch (random.nextInt(10)) {
                case 0 -> sink.launched(actor, "Main", random.nextBoolean(), null);
                case 1 -> sink.woken(actor);
                case 2, 3 -> sink.running(actor, random.nextBoolean() ? "Main" : "IO", "thread", -1, null);
                case 4 -> sink.left(actor, "JOIN", "another", List.of(child));
                case 5 -> sink.left(actor);
                case 6 -> sink.blocked(actor, "file", null, List.of());
                case 7 -> sink.unblocked(actor, "file", 0, null);
                case 8 -> sink.cancelled(actor, new CancellationException("enough"), List::of);
                default ->
                    recorder.add(new FindingEntry(
                            "BLOCKING_CALL", 2L, null, List.of(), 1, "A call blocked Main", 1L, "Move it.", List.of()));
            }
        }
        Timeline timeline = build();

        Map<Long, Moment> ends = new HashMap<>();
        for (Span span : timeline.spans()) {
            assertThat(span.start().step())
                    .isBetween(
                            ends.getOrDefault(span.laneId(), span.start()).step(),
                            span.end().step());
            ends.put(span.laneId(), span.end());
        }
        ByteArrayOutputStream file = new ByteArrayOutputStream();
        TraceWriter.write(timeline, file);
        Timeline read = TraceReader.read(new ByteArrayInputStream(file.toByteArray()));
        assertThat(read.spans()).containsExactlyInAnyOrderElementsOf(timeline.spans());
        assertThat(read.marks()).containsExactlyInAnyOrderElementsOf(timeline.marks());
    }
}
