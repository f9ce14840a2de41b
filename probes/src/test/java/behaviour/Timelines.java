package behaviour;

import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.timeline.Lane;
import dev.fermata.probes.internal.timeline.Mark;
import dev.fermata.probes.internal.timeline.Moment;
import dev.fermata.probes.internal.timeline.Origin;
import dev.fermata.probes.internal.timeline.RecordingMetadata;
import dev.fermata.probes.internal.timeline.Span;
import dev.fermata.probes.internal.timeline.Span.Activity;
import dev.fermata.probes.internal.timeline.Timeline;
import dev.fermata.probes.internal.timeline.format.TraceReader;
import dev.fermata.probes.internal.timeline.format.TraceWriter;
import dev.fermata.probes.internal.timeline.view.TimelineSummary;
import dev.fermata.probes.internal.view.TextOutput;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Builds a timeline from times in milliseconds. A span that lasts to the end is unfinished. */
final class Timelines {
    private final List<Lane> lanes = new ArrayList<>();
    private final List<Span> spans = new ArrayList<>();
    private final List<Mark> marks = new ArrayList<>();
    private final Map<Long, String> labels = new HashMap<>();
    private final long end;
    private long current;

    Timelines(long end) {
        this.end = end;
    }

    static Timeline read(byte[] bytes) throws IOException {
        return TraceReader.read(new ByteArrayInputStream(bytes));
    }

    static Timeline read(String text) throws IOException {
        return read(text.getBytes(StandardCharsets.UTF_8));
    }

    static String write(Timeline timeline) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        try {
            TraceWriter.write(timeline, out);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return out.toString(StandardCharsets.UTF_8);
    }

    static String show(Timeline timeline) {
        return TextOutput.capture(output -> TimelineSummary.draw(timeline, output)) + "\n";
    }

    /** What timeline-v1.json holds. */
    static Timeline shop() {
        FindingEntry blocking = new FindingEntry(
                "BLOCKING_CALL",
                2L,
                "catalog",
                List.of("shop#1", "catalog#2"),
                1,
                "Files.readString blocked Main for 400 ms",
                400L,
                "Move the call into withContext(Dispatchers.IO, ...).",
                List.of("shop.Catalog.read(Catalog.java:31)"));
        FindingEntry deadlock = new FindingEntry(
                "DEADLOCK",
                5L,
                "pay",
                List.of("shop#1", "pay#5"),
                1,
                "pay#5 and refund#6 wait for each other",
                null,
                "Take the mutexes in one order.",
                List.of("shop.Till.pay(Till.java:41)"));
        return new Timelines(2000)
                .lane(1, 0, "shop", "scope")
                .lane(2, 1, "catalog")
                .launched(0, 1)
                .runs(0, 100, "Main")
                .blocked(100, 500, "Main", "Files.readString", "shop.Catalog.read(Catalog.java:31)")
                .found(500, blocking)
                .runs(500, 520, "Main")
                .mark(520, Mark.Kind.END, "", 0)
                .lane(3, 1, "größe")
                .launched(10, 1)
                .runs(10, 60, "Default")
                .waits(60, 700, "AWAIT", "render#4", "shop.Page.open(Page.java:12)", 4, 4)
                .runs(700, 720, "Default")
                .mark(720, Mark.Kind.FAILURE, "java.io.IOException: no fonts", 0)
                .mark(720, Mark.Kind.END, "", 0)
                .lane(4, 3, "render")
                .launched(50, 3)
                .queued(50, 520, "Main")
                .runs(520, 600, "Main")
                .mark(600, Mark.Kind.DISPATCHER_CHANGE, "IO", 0)
                .runs(600, 700, "IO")
                .mark(700, Mark.Kind.END, "", 0)
                .lane(5, 1, "pay")
                .launched(900, 1)
                .runs(900, 1000, "Default")
                .waits(1000, 2000, "MUTEX", "Mutex(stock)", "shop.Till.pay(Till.java:41)", 0, 6)
                .found(1500, deadlock)
                .lane(6, 1, "refund")
                .launched(950, 1)
                .runs(950, 1050, "Default")
                .waits(1050, 2000, "MUTEX", "Mutex(till)", "shop.Till.refund(Till.java:58)", 0, 5)
                .lane(7, 1, "banner")
                .launched(20, 1)
                .runs(20, 20, "Default")
                .waits(20, 710, "DELAY", "a delay of 5 s", "shop.Banner.turn(Banner.java:9)", 3)
                .mark(710, Mark.Kind.CANCELLATION, "the page has closed", 3)
                .mark(710, Mark.Kind.END, "", 0)
                .lane(8, 1, "mailer")
                .waits(0, 2000, "RECEIVE", "an element of Channel(mail)", "shop.Mail.send(Mail.java:7)", 0)
                .lane(-21, 0, "audit", "thread")
                .blocked(200, 300, null, "Thread.sleep", "shop.Audit.run(Audit.java:15)")
                .build(new RecordingMetadata(
                        "shop.Server",
                        "2026-12-21T12:00:00Z",
                        4711L,
                        false,
                        at(2000),
                        12,
                        null,
                        null,
                        List.of("A sample of format version 1, which every later release must read.")));
    }

    static Moment at(long millis) {
        return new Moment(millis * 1_000_000, millis);
    }

    /** The calls that follow are about this lane. Here and below, the id 0 is none. */
    Timelines lane(long id, long parent, String name, String kind) {
        current = id;
        labels.put(id, id < 0 ? name : name + "#" + id);
        lanes.add(new Lane(id, parent == 0 ? null : parent, labels.get(id), kind));
        return this;
    }

    Timelines lane(long id, long parent, String name) {
        return lane(id, parent, name, "coroutine");
    }

    Timelines runs(long from, long to, String dispatcher) {
        return add(Activity.RUNNING, from, to, dispatcher, null, null, null, List.of(), null);
    }

    Timelines queued(long from, long to, String dispatcher) {
        return add(Activity.QUEUED, from, to, dispatcher, null, null, null, List.of(), null);
    }

    Timelines blocked(long from, long to, String dispatcher, String call, String line) {
        return add(Activity.BLOCKED, from, to, dispatcher, "SLEEP", call, line, List.of(), null);
    }

    Timelines delays(long from, long to) {
        Origin clock = to == end ? null : new Origin(null, "the clock");
        return add(
                Activity.SUSPENDED,
                from,
                to,
                null,
                "DELAY",
                "a delay of " + (to - from) + " ms",
                null,
                List.of(),
                clock);
    }

    Timelines waits(long from, long to, String kind, String detail, String line, long waker, long... awaited) {
        List<Long> ids = java.util.Arrays.stream(awaited).boxed().toList();
        return add(
                Activity.SUSPENDED, from, to, null, kind, detail, line, ids, waker == 0 ? null : new Origin(waker, ""));
    }

    Timelines launched(long millis, long by) {
        return mark(millis, Mark.Kind.LAUNCH, "", by);
    }

    Timelines mark(long millis, Mark.Kind kind, String text, long by) {
        String line = by == 0 ? null : "shop.Server.accept(Server.java:20)";
        marks.add(
                new Mark(current, kind, at(millis), text, by == 0 ? null : new Origin(by, labels.get(by)), line, null));
        return this;
    }

    Timelines found(long millis, FindingEntry finding) {
        marks.add(
                new Mark(current, Mark.Kind.FINDING, at(millis), finding.message(), null, finding.location(), finding));
        return this;
    }

    private Timelines add(
            Activity activity,
            long from,
            long to,
            String dispatcher,
            String kind,
            String detail,
            String line,
            List<Long> awaited,
            Origin waker) {
        boolean keepsThread = activity == Activity.RUNNING || activity == Activity.BLOCKED;
        String thread = !keepsThread
                ? null
                : dispatcher == null
                        ? labels.get(current)
                        : dispatcher + "-" + (dispatcher.equals("Main") ? 1 : current % 2 + 1);
        spans.add(new Span(
                current,
                activity,
                at(from),
                at(to),
                dispatcher,
                thread,
                kind,
                detail,
                line,
                awaited,
                waker,
                to == end));
        return this;
    }

    Timeline build() {
        return build(new RecordingMetadata("sample", null, null, false, at(end), 0, null, null, List.of()));
    }

    Timeline build(RecordingMetadata header) {
        return new Timeline(
                header,
                lanes,
                spans.stream()
                        .map(this::withNamedWaker)
                        .sorted(Comparator.comparing(span -> span.start().nanos()))
                        .toList(),
                marks.stream()
                        .sorted(Comparator.comparing(mark -> mark.at().nanos()))
                        .toList());
    }

    /** A waker's lane may have been added after the wait. */
    private Span withNamedWaker(Span span) {
        Origin waker = span.wokenBy();
        return waker == null || waker.laneId() == null
                ? span
                : new Span(
                        span.laneId(),
                        span.activity(),
                        span.start(),
                        span.end(),
                        span.dispatcher(),
                        span.thread(),
                        span.waitKind(),
                        span.detail(),
                        span.line(),
                        span.awaitedLaneIds(),
                        new Origin(waker.laneId(), labels.get(waker.laneId())),
                        span.unfinished());
    }
}
