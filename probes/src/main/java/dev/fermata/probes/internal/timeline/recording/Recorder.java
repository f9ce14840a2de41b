package dev.fermata.probes.internal.timeline.recording;

import dev.fermata.internal.events.EventSink;
import dev.fermata.probes.internal.diagnosis.CallNames;
import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.ThreadEntries;
import dev.fermata.probes.internal.model.WaitEntry;
import dev.fermata.probes.internal.model.WaitFrames;
import dev.fermata.probes.internal.preload.Preloader;
import java.lang.ref.WeakReference;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Takes the events of any number of runtimes into one ring. It runs inside hooks: it takes no lock, loads no class and throws nothing. */
public final class Recorder {
    /** A blocking call that is shorter is shown only if it is a finding. Most are a class being loaded, or a line being printed. */
    static final long BRIEF_CALL_NANOS = 1_000_000;

    /** An event, with all that is made of it while the timeline is written. */
    private static final int BYTES_AT_PEAK = 500;

    /** Without a bound, a run that polls would spend its time limit on stacks before it had polled enough to count as a hang. */
    private static final int FREE_STACKS = 5000;

    private static final int AFFORDABLE_EVENTS =
            Integer.highestOneBit((int) Math.min(1 << 30, Runtime.getRuntime().maxMemory() / 6 / BYTES_AT_PEAK));

    static {
        Preloader.load(EventSink.class, EventRing.class, StackBudget.class);
    }

    private final EventRing ring;
    private final LongSupplier clock;

    /** How many more stacks are taken outside the budget. It is not guarded: a lost update costs one stack. */
    private int freeStacks;

    /** A line is smaller than its frames, but a test that passes would have read them for nothing. Its budget keeps them few. */
    private volatile boolean readsAtOnce;

    /** A place in the ring. */
    public record Position(long sequence, long nanos) {}

    private Recorder(int capacity, LongSupplier clock) {
        StackBudget.SHARED.catchUp();
        this.ring = new EventRing(Math.min(capacity, affordableEvents()));
        this.clock = clock;
    }

    /** How many events fit into the share of the heap that a timeline may take. It is a power of two. */
    public static int affordableEvents() {
        return AFFORDABLE_EVENTS;
    }

    /** It outlives the applications that it hears of, and so holds only text. */
    public static Recorder forProcess(int capacity) {
        Recorder recorder = new Recorder(capacity, System::nanoTime);
        recorder.readAtOnce();
        return recorder;
    }

    public static Recorder forTest(int capacity, LongSupplier clock) {
        return new Recorder(capacity, clock);
    }

    /** For a run whose timeline is sure to be looked at. Call it before the first event. */
    public void takeStacksFreely() {
        readAtOnce();
        freeStacks = FREE_STACKS;
    }

    private void readAtOnce() {
        Preloader.load(
                RecordedLine.class,
                Frames.class,
                CallNames.class,
                WaitFrames.class,
                WaitEntry.class,
                ThreadEntries.class);
        readsAtOnce = true;
    }

    /** What a runtime's {@link EventSink} calls. Its ids are moved up by the offset, as in dumps. */
    public Consumer<@Nullable Object[]> source(long idOffset) {
        return source(idOffset, clock);
    }

    /** The same, for a runtime that has another clock with the same zero. */
    public Consumer<@Nullable Object[]> source(long idOffset, LongSupplier itsClock) {
        return new Source(idOffset, itsClock);
    }

    private final class Source implements Consumer<@Nullable Object[]> {
        private final long idOffset;
        private final LongSupplier itsClock;

        Source(long idOffset, LongSupplier itsClock) {
            this.idOffset = idOffset;
            this.itsClock = itsClock;
        }

        @Override
        public void accept(@Nullable Object[] event) {
            long nanos = itsClock.getAsLong();
            Object site = null;
            if (event[EventSink.WEIGHT] instanceof Long weight
                    && (weight >= BRIEF_CALL_NANOS || !EventSink.UNBLOCK.equals(event[EventSink.NAME]))) {
                site = siteOf(event[EventSink.STACK], (String) event[EventSink.TEXT], weight);
            }
            event[EventSink.STACK] = site;
            ring.add(event, nanos, idOffset, EventSink.numberOf(Thread.currentThread()));
        }
    }

    private @Nullable Object siteOf(@Nullable Object stack, @Nullable String sort, long weight) {
        if (freeStacks > 0) {
            freeStacks--;
            return read(stack, sort);
        }
        StackBudget limit = StackBudget.SHARED;
        if (!limit.allows(weight)) {
            return null;
        }
        long start = limit.now();
        // Tests that come this fast are mostly over before the next collection. Held strongly, a trace would keep its
        // classes.
        Object site = !readsAtOnce && stack == null && !limit.isAmple()
                ? new WeakReference<>(new Throwable())
                : read(stack, sort);
        limit.chargeSince(start);
        return site;
    }

    private @Nullable Object read(@Nullable Object stack, @Nullable String sort) {
        try {
            // Unlike a trace, its frames keep no class.
            Object frames = stack instanceof Supplier<?> logical
                    ? logical.get()
                    : (stack instanceof Throwable thrown ? thrown : new Throwable()).getStackTrace();
            return readsAtOnce ? RecordedLine.ofFrames(frames, sort) : frames;
        } catch (Throwable unreadable) {
            return null;
        }
    }

    /** Takes each occurrence of a finding, on the thread that has found it. */
    public void add(FindingEntry finding) {
        @Nullable
        Object[] event = EventSink.event(RecordedEvent.FINDING, EventSink.NOBODY, null, null, finding, null, null);
        ring.add(event, clock.getAsLong(), 0, EventSink.numberOf(Thread.currentThread()));
    }

    public int capacity() {
        return ring.capacity;
    }

    public Position position() {
        return new Position(ring.nextSequence(), clock.getAsLong());
    }

    /** What is left of the events between two positions. */
    public Recording between(Position from, Position to) {
        return ring.between(from, to);
    }
}
