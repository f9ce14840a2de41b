package dev.fermata.agent.kotlin;

import static java.util.Objects.requireNonNullElse;

import dev.fermata.agent.kotlin.weaving.KotlinHook;
import dev.fermata.probes.internal.model.TimeFormat;
import dev.fermata.probes.internal.model.WaitEntry;
import java.util.List;
import java.util.Objects;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** Says what a job that is not running waits for. */
final class WaitDescriber {
    /** @param frame the innermost suspended frame, if it is known */
    record Wait(
            String kind,
            String description,
            List<KotlinJobNote> blockers,
            @Nullable Object frame,
            @Nullable Long sinceNanos) {}

    private final JobRegistry jobs;
    private final MutexHolders mutexes;

    WaitDescriber(JobRegistry jobs, MutexHolders mutexes) {
        this.jobs = jobs;
        this.mutexes = mutexes;
    }

    /**
     * As {@link #of}, for a coroutine that may move on while it is read. If it has, the pieces need not fit each other, but
     * it has been in its dispatcher's queue.
     *
     * @param turns how many it had begun before its levels were read
     */
    @Nullable
    Wait since(long turns, KotlinJobNote note, List<Object> levels, DispatcherTable.@Nullable Entry dispatcher) {
        Wait wait = of(note, levels, dispatcher);
        Object innermost = levels.get(levels.size() - 1);
        boolean moved = jobs.copyOf(innermost).isCompleted(innermost)
                || note.turns != turns
                || !note.innermost.refersTo(innermost);
        return wait != null && note.hasBody && moved ? queued(dispatcher, innermost) : wait;
    }

    private static Wait queued(DispatcherTable.@Nullable Entry dispatcher, Object frame) {
        String name = dispatcher == null ? "its dispatcher" : dispatcher.name();
        return new Wait(WaitEntry.DISPATCHER, "a thread of " + name, List.of(), frame, null);
    }

    /** Null for a plain job that only holds children. */
    @Nullable
    Wait of(KotlinJobNote note, List<Object> levels, DispatcherTable.@Nullable Entry dispatcher) {
        Object innermost = levels.get(levels.size() - 1);
        KotlinxBinding kotlinx = jobs.copyOf(innermost);
        if (kotlinx.isBodyDone(innermost)) {
            List<KotlinJobNote> children = jobs.childrenOf(innermost);
            return new Wait(
                    WaitEntry.CHILDREN,
                    children.size() == 1 ? "1 child" : children.size() + " children",
                    children,
                    innermost,
                    null);
        }
        if (!kotlinx.hasBody(innermost)) {
            return JobKinds.of(innermost, kotlinx).equals(JobKinds.DEFERRED)
                    ? new Wait("COMPLETION", "a call of complete()", List.of(), null, null)
                    : null;
        }
        if (!kotlinx.isActive(innermost) && !kotlinx.isCancelled(innermost)) {
            return new Wait("START", "start(), join() or await()", List.of(), null, null);
        }
        SuspensionPoint suspension = note.suspension();
        if (suspension == null && note.turns == 0 && note.createdNanos == KotlinJobNote.UNKNOWN_AGE) {
            return new Wait(
                    "UNKNOWN",
                    "something, since before the agent came",
                    List.of(),
                    requireNonNullElse(kotlinx.openWaitOf(innermost), innermost),
                    null);
        }
        Object frame = suspension == null ? null : suspension.frame();
        boolean keepsRealTime =
                dispatcher != null && dispatcher.sort != DispatcherTable.Sort.TEST && !note.jobOwner.isCapturing();
        if (suspension == null || isReady(suspension, frame, innermost, keepsRealTime)) {
            return queued(dispatcher, frame == null ? innermost : frame);
        }
        return inCall(suspension, frame, kotlinx);
    }

    /** What a coroutine has just left its thread for, whether or not it has been resumed since. Null if nothing has said. */
    @Nullable
    Wait afterTurn(KotlinJobNote note, Object job) {
        KotlinxBinding kotlinx = jobs.copyOf(job);
        SuspensionPoint suspension = note.suspension();
        if (suspension != null && suspension.call == KotlinHook.YIELD) {
            return new Wait(WaitEntry.DISPATCHER, "its dispatcher", List.of(), null, null);
        }
        if ((suspension == null || suspension.call == null)
                && kotlinx.isBodyDone(requireNonNullElse(note.innermost.get(), job))) {
            return new Wait(WaitEntry.CHILDREN, "its children", List.of(), null, null);
        }
        return suspension == null ? null : inCall(suspension, suspension.frame(), kotlinx);
    }

    private boolean isReady(
            SuspensionPoint suspension, @Nullable Object frame, Object innermost, boolean keepsRealTime) {
        KotlinxBinding kotlinx = jobs.copyOf(innermost);
        if (suspension.call == null) {
            // The frame that entered withContext has suspended, and the block has not begun.
            return frame != null && kotlinx.isScope(innermost) && kotlinx.callerOfScope(innermost) == frame;
        }
        if (suspension.subject() instanceof Long millis
                && keepsRealTime
                && (System.nanoTime() - suspension.sinceNanos) / 1_000_000 > millis) {
            // A loop that keeps its own timers does not resume them while it is busy.
            return true;
        }
        Object job = kotlinx.jobIn(kotlinx.contextOf(frame));
        return suspension.call == KotlinHook.YIELD || (job != null && kotlinx.openWaitOf(job) == null);
    }

    private Wait inCall(SuspensionPoint suspension, @Nullable Object frame, KotlinxBinding kotlinx) {
        Object subject = suspension.subject();
        record What(String kind, String description, List<KotlinJobNote> blockers) {
            What(String kind, String description) {
                this(kind, description, List.of());
            }
        }
        BiFunction<String, List<Object>, What> forJobs = (kind, awaited) -> {
            List<KotlinJobNote> left = awaited.stream()
                    .filter(job -> kotlinx.isJob(job) && !kotlinx.isCompleted(job))
                    .map(job -> jobs.of(job).owner)
                    .toList();
            return new What(
                    kind,
                    left.size() == 1
                            ? JobKinds.label(left.get(0), jobs)
                            : left.isEmpty() ? "a job that nothing refers to" : left.size() + " jobs",
                    left);
        };
        List<Object> alone = subject == null ? List.of() : List.of(subject);
        What what = suspension.call == null
                ? new What("CALLBACK", "a callback")
                : switch (suspension.call) {
                    case JOIN -> forJobs.apply("JOIN", alone);
                    case AWAIT -> forJobs.apply("AWAIT", alone);
                    case AWAIT_ALL -> forJobs.apply("AWAIT", subject == null ? alone : kotlinx.awaitedBy(subject));
                    case DELAY ->
                        new What(
                                "DELAY",
                                subject instanceof Long millis && millis < Long.MAX_VALUE / 2
                                        ? "a delay of " + TimeFormat.format(millis)
                                        : "an endless delay");
                    case AWAIT_CANCELLATION -> new What("CANCELLATION", "its cancellation");
                    case AWAIT_CLOSE -> new What("CLOSE", "its channel to close");
                    case AWAIT_FUTURE -> new What("FUTURE", "a future");
                    case LOCK, LOCK_BY_HAND ->
                        new What(
                                "MUTEX",
                                named("Mutex", subject),
                                alone.stream()
                                        .map(mutexes::holderOf)
                                        .filter(Objects::nonNull)
                                        .toList());
                    case ACQUIRE -> new What("SEMAPHORE", named("Semaphore", subject));
                    case SEND -> new What("SEND", "room in " + named("Channel", subject));
                    case RECEIVE -> new What("RECEIVE", "an element of " + named("Channel", subject));
                    case ITERATE ->
                        new What(
                                "RECEIVE",
                                "an element of "
                                        + named("Channel", subject == null ? null : channelOf(subject, kotlinx)));
                    case SELECT -> new What("SELECT", "a clause of a select");
                    case COLLECT -> new What("COLLECT", "a value of a shared flow");
                    case EMIT -> new What("EMIT", "the collectors of a shared flow");
                    default -> new What("CALLBACK", "a callback");
                };
        return new Wait(
                what.kind,
                what.description,
                what.blockers,
                frame == null ? new LogicalStacks.Collected(suspension.frameClass) : frame,
                suspension.sinceNanos);
    }

    private static @Nullable Object channelOf(Object iterator, KotlinxBinding kotlinx) {
        Object outer = kotlinx.peek(iterator, "this$0");
        return outer != null ? outer : kotlinx.peek(iterator, "channel");
    }

    /** A number, and not the usual hex, so that views group waits that differ in nothing else. */
    private static String named(String type, @Nullable Object subject) {
        return subject == null
                ? "a " + type + " that nothing refers to"
                : type + "#" + System.identityHashCode(subject);
    }
}
