package dev.fermata.probes.internal.timeline.view;

import static java.util.Objects.requireNonNull;

import dev.fermata.probes.internal.timeline.Lane;
import dev.fermata.probes.internal.timeline.LaneIndex;
import dev.fermata.probes.internal.timeline.Moment;
import dev.fermata.probes.internal.timeline.MomentOrder;
import dev.fermata.probes.internal.timeline.Origin;
import dev.fermata.probes.internal.timeline.Span;
import dev.fermata.probes.internal.timeline.Span.Activity;
import dev.fermata.probes.internal.timeline.Timeline;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Why the slowest coroutine was slow. The first link is what took most of its time. Each later one is what the lane that it
 * waited for did most during that wait.
 *
 * @param nanos from its first span to its last
 * @param links each counts only the time within the wait before it
 */
record WaitChain(Lane slowest, long nanos, List<SpanGroup> links) {
    /** Null if no time has gone to anything. */
    static @Nullable WaitChain of(Timeline timeline, LaneIndex lanes, WaitRelevance relevance) {
        return new Search(timeline, lanes, relevance).find();
    }

    SpanGroup root() {
        return links.get(links.size() - 1);
    }

    private static final class Search {
        private final Timeline timeline;
        private final LaneIndex lanes;
        private final WaitRelevance relevance;
        private final Set<Long> visited = new HashSet<>();
        private Moment from = new Moment(0, 0);
        private Moment to;

        Search(Timeline timeline, LaneIndex lanes, WaitRelevance relevance) {
            this.timeline = timeline;
            this.lanes = lanes;
            this.relevance = relevance;
            to = timeline.header().end();
        }

        @Nullable
        WaitChain find() {
            Lane slowest = slowest(true);
            slowest = slowest != null ? slowest : slowest(false);
            if (slowest == null) {
                return null;
            }
            List<SpanGroup> links = new ArrayList<>();
            for (SpanGroup link = heaviest(costlySpans(slowest)); link != null; link = causeOf(link.longest())) {
                links.add(link);
                visited.add(link.longest().laneId());
                from = MomentOrder.later(from, link.longest().start());
                to = MomentOrder.earlier(to, link.longest().end());
            }
            List<Span> own = lanes.spansOf(slowest.id());
            long nanos =
                    own.get(own.size() - 1).end().nanos() - own.get(0).start().nanos();
            return new WaitChain(slowest, nanos, links);
        }

        private @Nullable Lane slowest(boolean withoutEndlessLoops) {
            Lane slowest = null;
            long longest = 0;
            for (Lane lane : timeline.lanes()) {
                long nanos = costlySpans(lane).stream().mapToLong(Span::nanos).sum();
                if (nanos > longest && !(withoutEndlessLoops && isEndlessLoop(lane))) {
                    slowest = lane;
                    longest = nanos;
                }
            }
            return slowest;
        }

        /** A ticker or a worker outlasts every request, and is not slow for that. */
        private boolean isEndlessLoop(Lane lane) {
            List<Span> spans = lanes.spansOf(lane.id());
            Span last = spans.get(spans.size() - 1);
            boolean isStuck = !relevance.isIdle(last)
                    && last.nanos()
                            > last.start().nanos() - spans.get(0).start().nanos();
            return last.unfinished() && !isStuck && !relevance.hasFinding(lane.id());
        }

        private List<Span> costlySpans(Lane lane) {
            boolean isAboveMost = relevance.isAboveMost(lane.id());
            return lanes.spansOf(lane.id()).stream()
                    .filter(span -> !relevance.isIdle(span))
                    .filter(span -> !((isAboveMost || span.unfinished()) && relevance.isForChildren(span)))
                    .toList();
        }

        private @Nullable SpanGroup causeOf(Span wait) {
            if (wait.activity() == Activity.QUEUED) {
                return heaviest(timeline.spans().stream()
                        .filter(span -> span.activity() == Activity.RUNNING || span.activity() == Activity.BLOCKED)
                        .filter(span -> Objects.equals(span.dispatcher(), wait.dispatcher()))
                        .filter(span -> !visited.contains(span.laneId()))
                        .toList());
            }
            if (wait.activity() == Activity.RUNNING || "DELAY".equals(wait.waitKind())) {
                return null;
            }
            Origin waker = wait.wokenBy();
            Long wakerId = waker == null ? null : waker.laneId();
            List<Long> awaited = wait.awaitedLaneIds();
            // One who cancels a wait for a job or a lock is not what has made it long.
            boolean asksWakerFirst = wakerId != null && (awaited.isEmpty() || awaited.contains(wakerId));
            SpanGroup cause = asksWakerFirst ? lastToEnd(List.of(requireNonNull(wakerId))) : null;
            cause = cause != null ? cause : lastToEnd(awaited);
            if (cause == null && relevance.isForChildren(wait)) {
                return lastToEnd(childrenOf(wait.laneId()));
            }
            return cause == null && wakerId != null ? lastToEnd(List.of(wakerId)) : cause;
        }

        /** Of the lanes, the one that was busy longest. A plain job has no spans, and stands for its children. */
        private @Nullable SpanGroup lastToEnd(List<Long> ids) {
            List<Span> latest = List.of();
            Set<Long> seen = new HashSet<>();
            Deque<Long> pending = new ArrayDeque<>(ids);
            while (!pending.isEmpty()) {
                long id = pending.remove();
                if (visited.contains(id) || !seen.add(id)) {
                    continue;
                }
                if (lanes.spansOf(id).isEmpty()) {
                    pending.addAll(childrenOf(id));
                }
                List<Span> spans = lanes.spansOf(id).subList(0, lanes.countStartedBefore(id, to));
                if (!spans.isEmpty() && (latest.isEmpty() || MomentOrder.isBefore(endOf(latest), endOf(spans)))) {
                    latest = spans;
                }
            }
            return heaviest(latest);
        }

        private static Moment endOf(List<Span> spans) {
            return spans.get(spans.size() - 1).end();
        }

        private List<Long> childrenOf(long id) {
            return lanes.childrenOf(id).stream().map(Lane::id).toList();
        }

        private @Nullable SpanGroup heaviest(List<Span> spans) {
            List<Span> within =
                    spans.stream().filter(span -> nanosWithin(span) > 0).toList();
            return SpanGroup.of(within, SpanText::sort, this::nanosWithin).stream()
                    .max(Comparator.comparingLong(SpanGroup::totalNanos))
                    .orElse(null);
        }

        private long nanosWithin(Span span) {
            return Math.min(span.end().nanos(), to.nanos())
                    - Math.max(span.start().nanos(), from.nanos());
        }
    }
}
