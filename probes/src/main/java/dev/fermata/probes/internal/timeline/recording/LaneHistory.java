package dev.fermata.probes.internal.timeline.recording;

import dev.fermata.internal.events.EventSink;
import dev.fermata.probes.internal.model.WaitEntry;
import dev.fermata.probes.internal.timeline.Lane;
import dev.fermata.probes.internal.timeline.Moment;
import dev.fermata.probes.internal.timeline.Origin;
import dev.fermata.probes.internal.timeline.Span;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The spans of one lane, as its events tell them. Any event may be missing, since a ring drops the oldest, and a recording may begin late. */
final class LaneHistory {
    private static final String UNKNOWN_WAIT = "something, since before the recording";

    final Lane lane;

    private final Moment beginning;
    private final List<SpanDraft> spans = new ArrayList<>(4);
    private @Nullable SpanDraft open;
    private boolean ended;

    /** How many threads it is on. A Kotlin coroutine can go on before its last turn has left its thread. */
    private int turns;

    private int latestThread;
    private @Nullable String dispatcher;
    private @Nullable String threadName;

    /** Who has ended its next wait before that began. */
    private @Nullable Origin wokenEarlyBy;

    /** Who has cancelled it since it last ran. */
    private @Nullable Origin cancelledBy;

    /** Who was running then. A wait that somebody else ends has outlasted the cancellation. */
    private @Nullable Origin cancelledIn;

    LaneHistory(Lane lane, Moment beginning) {
        this.lane = lane;
        this.beginning = beginning;
    }

    /** The span that goes on, if any does. */
    @Nullable
    SpanDraft open() {
        return open;
    }

    @Nullable
    String dispatcher() {
        return dispatcher;
    }

    /** Whether nothing is known of what it has done. */
    boolean isBlank() {
        return spans.isEmpty() && !ended;
    }

    /** Whether what happens on its thread is its own doing, and not that of an event loop which it runs. */
    boolean acts() {
        return open == null || !open.waitsFor("runBlocking", "kotlinx");
    }

    Origin asOrigin() {
        return new Origin(lane.id(), lane.label());
    }

    SpanDraft begin(Span.Activity activity, Moment at) {
        close(at);
        SpanDraft next = new SpanDraft(activity, at);
        next.dispatcher = dispatcher;
        next.thread = activity == Span.Activity.RUNNING || activity == Span.Activity.BLOCKED ? threadName : null;
        // The caller of runBlocking runs once more, after its job has ended.
        if (!ended) {
            spans.add(next);
            open = next;
        }
        return next;
    }

    private void close(Moment at) {
        if (open != null) {
            open.end = at;
            open = null;
        }
    }

    void launch(Moment at, @Nullable String itsDispatcher, boolean lazily) {
        dispatcher = itsDispatcher;
        if (lazily) {
            beginWait(Span.Activity.SUSPENDED, at, "START", "start(), join() or await()");
        } else {
            begin(Span.Activity.QUEUED, at);
        }
    }

    private SpanDraft beginWait(Span.Activity activity, Moment at, String kind, @Nullable String detail) {
        SpanDraft wait = begin(activity, at);
        wait.waitKind = kind;
        wait.detail = detail;
        return wait;
    }

    void wake(Moment at, Origin by) {
        if (isBlank()) {
            beginWait(Span.Activity.SUSPENDED, beginning, "UNKNOWN", UNKNOWN_WAIT);
        }
        if (open != null && open.isWait()) {
            open.wokenBy = wakerOf(open, by);
            begin(Span.Activity.QUEUED, at);
        } else if (open != null && open.activity == Span.Activity.RUNNING) {
            wokenEarlyBy = by;
        }
    }

    /** Any thread may ring a timer, also that of a coroutine which advances a test's clock. */
    private @Nullable Origin wakerOf(SpanDraft wait, @Nullable Origin actor) {
        if (cancelledBy != null && Objects.equals(actor, cancelledIn)) {
            return cancelledBy;
        }
        return wait.waitsFor("DELAY", "SLEEP", "SCHEDULER") ? TimelineBuilder.CLOCK : actor;
    }

    void cancel(Origin by, Origin in) {
        cancelledBy = by;
        cancelledIn = in;
    }

    /** @param host the lane inside whose turn this one begins */
    void run(
            Moment at,
            int thread,
            @Nullable String newDispatcher,
            @Nullable String newThreadName,
            @Nullable RecordedLine waitedAt,
            @Nullable Origin host) {
        if (open != null && open.isWait()) {
            open.wokenBy = wakerOf(open, asOrigin().equals(host) ? null : host);
        }
        for (int i = spans.size() - 1; i >= 0 && spans.get(i).activity != Span.Activity.RUNNING && !ended; i--) {
            SpanDraft waited = spans.get(i);
            if (waited.activity == Span.Activity.QUEUED || waited.dispatcher == null) {
                waited.dispatcher = newDispatcher;
            }
            if (waitedAt != null) {
                place(waited, waitedAt);
            }
        }
        dispatcher = newDispatcher;
        threadName = newThreadName;
        latestThread = thread;
        turns++;
        wokenEarlyBy = null;
        cancelledBy = null;
        begin(Span.Activity.RUNNING, at);
    }

    void place(SpanDraft wait, RecordedLine site) {
        wait.line = site.line();
        if (wait.isWait() && site.idle() && lane.id() < 0) {
            wait.waitKind = WaitEntry.IDLE;
            wait.detail = "work";
        } else if (wait.activity == Span.Activity.BLOCKED && wait.detail == null) {
            wait.detail = site.call();
        }
    }

    void leave(Moment at, int thread, @Nullable String waitKind, @Nullable String detail, List<Long> awaited) {
        boolean overtaken = turns > 0 && thread != latestThread;
        turns = Math.max(0, turns - 1);
        if (waitKind == null || overtaken) {
            if (turns == 0 && open != null && open.activity == Span.Activity.RUNNING) {
                close(at);
            }
            return;
        }
        Origin early = wokenEarlyBy;
        wokenEarlyBy = null;
        // To Kotlin, moving to another dispatcher is a wait that the coroutine ends itself.
        if (waitKind.equals(EventSink.QUEUED) || (asOrigin().equals(early) && cancelledBy == null)) {
            begin(Span.Activity.QUEUED, at);
            return;
        }
        beginWait(Span.Activity.SUSPENDED, at, waitKind, detail).awaitedLaneIds = awaited;
        if (early != null) {
            wake(at, early);
        }
    }

    void block(Moment at, String sort, @Nullable String detail, List<Long> awaited) {
        // A test's scheduler knows more of a wait than the hooks, which also see how it carries that out.
        if (detail == null && open != null && open.activity != Span.Activity.RUNNING) {
            return;
        }
        SpanDraft call =
                open != null && open.activity == Span.Activity.BLOCKED ? open : begin(Span.Activity.BLOCKED, at);
        call.isScheduled = detail != null;
        call.waitKind = sort;
        call.detail = detail;
        call.awaitedLaneIds = awaited;
    }

    void unblock(Moment at, long nanos, @Nullable RecordedLine site) {
        if (open != null && open.activity == Span.Activity.BLOCKED && !open.isScheduled) {
            open.negligible = nanos < Recorder.BRIEF_CALL_NANOS
                    || (site != null && site.call().equals(RecordedLine.LOADING));
            if (site != null) {
                place(open, site);
            }
            begin(Span.Activity.RUNNING, at);
        }
    }

    /** The call that it is in, or has just left. */
    @Nullable
    SpanDraft latestCall() {
        for (int i = spans.size() - 1; i >= Math.max(0, spans.size() - 3); i--) {
            if (spans.get(i).activity == Span.Activity.BLOCKED) {
                return spans.get(i);
            }
        }
        return null;
    }

    void end(Moment at, @Nullable Origin by) {
        if (open != null && open.isWait()) {
            open.wokenBy = by;
        }
        close(at);
        ended = true;
    }

    /** A negligible call becomes part of the running around it. */
    List<Span> finish(Moment endOfRecording) {
        List<SpanDraft> shown = new ArrayList<>(spans.size());
        boolean joinsNext = false;
        for (SpanDraft span : spans) {
            SpanDraft last = shown.isEmpty() ? null : shown.get(shown.size() - 1);
            boolean hidden = span.negligible && span.findingMark < 0;
            if (last != null
                    && last.activity == Span.Activity.RUNNING
                    && (hidden || (joinsNext && span.activity == Span.Activity.RUNNING))) {
                last.end = span.end;
            } else if (!hidden) {
                shown.add(span);
            }
            joinsNext = hidden;
        }
        return shown.stream()
                .map(span -> span.finish(lane.id(), endOfRecording))
                .toList();
    }
}
