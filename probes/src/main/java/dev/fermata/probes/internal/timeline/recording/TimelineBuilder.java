package dev.fermata.probes.internal.timeline.recording;

import static java.util.Objects.requireNonNullElse;

import dev.fermata.internal.events.EventSink;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.model.WaitEntry;
import dev.fermata.probes.internal.timeline.Lane;
import dev.fermata.probes.internal.timeline.Mark;
import dev.fermata.probes.internal.timeline.Moment;
import dev.fermata.probes.internal.timeline.Origin;
import dev.fermata.probes.internal.timeline.RecordingMetadata;
import dev.fermata.probes.internal.timeline.Span;
import dev.fermata.probes.internal.timeline.Timeline;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Makes a timeline of a recording. Who has woken, launched or cancelled somebody is whoever was running on the thread that did it. */
public final class TimelineBuilder {
    static final Origin CLOCK = new Origin(null, "the clock");

    /** The kinds that have no body, and so do nothing but hold their children. */
    private static final Set<String> PLAIN_JOBS = Set.of("job", "scope", "deferred", "set-up");

    private final Recording recording;
    private final boolean virtualTime;
    private final long zeroNanos;
    private final Moment beginning;
    private final LaneTable lanes;
    private final FindingMarks findings;
    private final List<Mark> marks = new ArrayList<>();
    private Moment now;

    public TimelineBuilder(Recording recording, boolean virtualTime) {
        this.recording = recording;
        this.virtualTime = virtualTime;
        long firstNanos = recording.dropped == 0 || recording.events.isEmpty()
                ? recording.startNanos
                : recording.events.get(0).nanos();
        // Virtual times stay those that the test has read from its clock.
        zeroNanos = virtualTime ? recording.startNanos : firstNanos;
        beginning = new Moment(firstNanos - zeroNanos, 0);
        now = beginning;
        lanes = new LaneTable(beginning);
        findings = new FindingMarks(lanes);
        long step = 0;
        for (RecordedEvent event : recording.events) {
            // Threads read the clock and take their place in the ring in two steps.
            now = new Moment(Math.max(now.nanos(), event.nanos() - zeroNanos), step++);
            add(event);
        }
        now = new Moment(Math.max(now.nanos(), recording.endNanos - zeroNanos), step);
    }

    private void add(RecordedEvent event) {
        LaneHistory acting = lanes.actingOn(event.thread());
        if (event.payload() instanceof FindingEntry finding) {
            findings.add(finding, now, acting);
            return;
        }
        LaneHistory lane = lanes.of(event.actor(), event.idOffset());
        Origin known = acting == null ? null : acting.asOrigin();
        Origin by = known != null
                ? known
                : new Origin(
                        null, event.threadName().isEmpty() ? "a virtual thread" : "the thread " + event.threadName());
        String text = requireNonNullElse(event.text(), "");
        RecordedLine site = event.line();
        switch (event.name()) {
            case EventSink.LAUNCH -> {
                mark(lane, Mark.Kind.LAUNCH, "", by, site);
                lane.launch(now, event.text(), !EventSink.QUEUED.equals(event.detail()));
            }
            case EventSink.WAKE -> lane.wake(now, EventSink.TIMEOUT.equals(event.detail()) ? CLOCK : by);
            case EventSink.RUN -> beginTurn(lane, event, site, known);
            case EventSink.LEAVE -> {
                lane.leave(now, event.thread(), event.text(), event.detail(), awaitedIn(event));
                lanes.leave(event.thread(), lane);
            }
            case EventSink.BLOCK -> lane.block(now, text, event.detail(), awaitedIn(event));
            case EventSink.UNBLOCK -> lane.unblock(now, event.weight(), site);
            case EventSink.CANCEL -> {
                Origin canceller = EventSink.TIMEOUT.equals(event.detail()) ? CLOCK : by;
                mark(lane, Mark.Kind.CANCELLATION, text, canceller, site);
                lane.cancel(canceller, by);
            }
            case EventSink.FAIL -> mark(lane, Mark.Kind.FAILURE, text, null, site);
            case EventSink.END -> {
                mark(lane, Mark.Kind.END, text, null, null);
                lane.end(now, known);
            }
            default -> {
                // It is of a later runtime.
            }
        }
    }

    private void beginTurn(LaneHistory lane, RecordedEvent event, @Nullable RecordedLine site, @Nullable Origin by) {
        String dispatcher = event.text();
        if (lane.dispatcher() != null && dispatcher != null && !dispatcher.equals(lane.dispatcher())) {
            mark(lane, Mark.Kind.DISPATCHER_CHANGE, dispatcher, null, site);
        }
        // Nobody wakes a thread that waits for a monitor. It goes on because the holder has left.
        SpanDraft wait = lane.open();
        LaneHistory holder = wait != null && wait.waitsFor(WaitEntry.MONITOR) && !wait.awaitedLaneIds.isEmpty()
                ? lanes.find(wait.awaitedLaneIds.get(0))
                : null;
        // Which of the test kit's threads has stood in for a dispatcher means nothing to its user.
        String thread = virtualTime && dispatcher != null ? dispatcher : event.detail();
        lane.run(now, event.thread(), dispatcher, thread, site, holder != null ? holder.asOrigin() : by);
        lanes.enter(event.thread(), lane);
    }

    private List<Long> awaitedIn(RecordedEvent event) {
        return event.payload() instanceof List<?> actors
                ? actors.stream()
                        .map(actor ->
                                lanes.of((List<?>) actor, event.idOffset()).lane.id())
                        .toList()
                : List.of();
    }

    private void mark(LaneHistory lane, Mark.Kind kind, String text, @Nullable Origin by, @Nullable RecordedLine site) {
        marks.add(new Mark(lane.lane.id(), kind, now, text, by, site == null ? null : site.line(), null));
    }

    /**
     * Takes a dump's entries from the end of the recording, parents first. They have the lines of the waits that never ended, and all that is
     * known of those that have not moved.
     */
    public void addSurvivors(List<CoroutineEntry> alive) {
        Set<@Nullable Long> parents = new HashSet<>();
        alive.forEach(entry -> parents.add(entry.parentId()));
        for (CoroutineEntry entry : alive) {
            if (!entry.isJob()) {
                Optional.ofNullable(lanes.threadNamed(entry.nameOrKind())).ifPresent(lane -> complete(lane, entry));
            } else if (!PLAIN_JOBS.contains(entry.kind())) {
                complete(laneOf(entry), entry);
            } else if (parents.contains(entry.id())) {
                laneOf(entry);
            }
        }
    }

    private LaneHistory laneOf(CoroutineEntry job) {
        return lanes.add(new Lane(
                job.id(), lanes.find(job.parentId()) == null ? null : job.parentId(), job.label(), job.kind()));
    }

    private void complete(LaneHistory lane, CoroutineEntry entry) {
        WaitEntry wait = entry.waitingOn();
        if (lane.isBlank() && (wait != null || entry.turn() != null)) {
            lane.begin(activityIn(wait), beginning).dispatcher = entry.dispatcher();
        }
        SpanDraft open = lane.open();
        if (open == null) {
            return;
        }
        if (open.activity == Span.Activity.RUNNING && entry.isBlocked()) {
            // No hook sees a thread wait for a monitor.
            open.activity = Span.Activity.BLOCKED;
        }
        if (open.isWait() && wait != null && open.detail == null) {
            open.waitKind = wait.kind();
            open.detail = wait.description();
        }
        if (open.isWait()
                && wait != null
                && entry.isJob()
                && !wait.kind().equals(WaitEntry.CHILDREN)
                && !wait.coroutineIds().isEmpty()) {
            // A lock may have changed hands since the wait began.
            open.awaitedLaneIds =
                    wait.coroutineIds().stream().limit(EventSink.MAX_AWAITED).toList();
        }
        lane.place(open, RecordedLine.of(entry.stack(), open.waitKind));
    }

    private static Span.Activity activityIn(@Nullable WaitEntry wait) {
        if (wait == null) {
            return Span.Activity.RUNNING;
        }
        if (wait.blocking()) {
            return Span.Activity.BLOCKED;
        }
        return wait.kind().equals(EventSink.QUEUED) ? Span.Activity.QUEUED : Span.Activity.SUSPENDED;
    }

    /** Takes a finding whose event may be missing: one from before the recording, or a stall that stands at its end. */
    public void addFinding(FindingEntry finding, boolean stands) {
        findings.addIfMissing(finding, stands ? now : beginning);
    }

    /**
     * Call it once.
     *
     * @param startedAt when the recording began, in real time */
    public Timeline build(
            String title, Instant startedAt, @Nullable String schedule, @Nullable String failure, List<String> notes) {
        for (LaneHistory lane : lanes.all()) {
            SpanDraft open = lane.open();
            if (open != null) {
                open.awaitedLaneIds = open.awaitedLaneIds.stream()
                        .filter(id -> lanes.find(id) != null)
                        .toList();
            }
        }
        List<Mark> found = findings.finish();
        RecordingMetadata header = new RecordingMetadata(
                title,
                startedAt.plusNanos(zeroNanos - recording.startNanos).toString(),
                ProcessHandle.current().pid(),
                virtualTime,
                now,
                recording.dropped,
                schedule,
                failure,
                notes);
        return new Timeline(
                header,
                lanes.all().stream().map(lane -> lane.lane).toList(),
                lanes.all().stream()
                        .flatMap(lane -> lane.finish(now).stream())
                        .sorted(Comparator.comparingLong(span -> span.start().step()))
                        .toList(),
                Stream.concat(marks.stream(), found.stream())
                        .sorted(Comparator.comparingLong(mark -> mark.at().step()))
                        .toList());
    }
}
