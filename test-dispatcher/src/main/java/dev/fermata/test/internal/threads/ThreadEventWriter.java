package dev.fermata.test.internal.threads;

import dev.fermata.internal.Fiber;
import dev.fermata.internal.JobEventWriter;
import dev.fermata.internal.events.EventSink;
import dev.fermata.internal.util.Durations;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.WaitEntry;
import dev.fermata.test.internal.coroutines.TestWorld;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Tells the run's timeline what its threads do. A wait that a coroutine's own code makes is on that coroutine's lane, and the threads that only carry
 * coroutines have none. It is called inside hooks, where time is real.
 */
final class ThreadEventWriter {
    private final TestWorld world;

    ThreadEventWriter(TestWorld world) {
        this.world = world;
    }

    /** Null for a thread that has no lane. */
    static @Nullable List<Object> laneOf(Thread thread, ThreadActor.Origin origin, boolean bodyIsThread) {
        return origin == ThreadActor.Origin.RUNTIME || (origin == ThreadActor.Origin.CALLER && !bodyIsThread)
                ? null
                : EventSink.actor(
                        -EventSink.numberOf(thread),
                        ThreadActor.nameOf(thread),
                        CoroutineEntry.THREAD_KIND,
                        EventSink.NOBODY);
    }

    void started(ThreadActor actor) {
        EventSink sink = world.events();
        if (sink != null && actor.lane != null && actor.thread.getState() == Thread.State.NEW) {
            sink.launched(actor.lane, null, false, null);
        }
    }

    /** Call it on the waiting thread, before the wait is published. */
    void waits(ThreadWait wait) {
        EventSink sink = world.events();
        Fiber fiber = Fiber.current();
        List<Object> lane = sink == null
                ? null
                : fiber != null ? JobEventWriter.actorOf(fiber.scope().listedAs()) : wait.actor.lane;
        if (sink == null || lane == null) {
            return;
        }
        wait.lane = lane;
        wait.startNanos = wait.actor.run.scheduler.nowNanos();
        ThreadFacts.Blocked blocked = wait.kind == ThreadWait.Kind.SPIN
                ? new ThreadFacts.Blocked("SLEEP", "the clock to move, in a loop that spins", null, true)
                : ThreadFacts.blockedIn(wait);
        if (blocked == null) {
            sink.left(lane, EventSink.QUEUED, null, List.of());
            return;
        }
        ThreadActor owner = blocked.owner() == null ? null : ActorTable.of(blocked.owner());
        List<List<Object>> awaited = owner == null || owner.lane == null ? List.of() : List.of(owner.lane);
        String description = wait.kind == ThreadWait.Kind.SLEEP
                ? "a sleep of " + Durations.format(wait.nanos)
                : blocked.description();
        if (fiber != null
                || blocked.kind().equals(WaitEntry.MONITOR)
                || blocked.kind().equals("LOCK")) {
            sink.blocked(lane, blocked.kind(), description, awaited);
            sink.left(lane);
        } else {
            sink.left(lane, blocked.kind(), description, awaited);
        }
    }

    void woken(ThreadWait wait, ThreadWait.Outcome how) {
        EventSink sink = world.events();
        List<Object> lane = wait.lane;
        if (sink == null || lane == null) {
            return;
        }
        if (how == ThreadWait.Outcome.TIMED_OUT) {
            sink.timedOut(lane);
        } else if (wait.kind != ThreadWait.Kind.MONITOR
                && wait.kind != ThreadWait.Kind.SOCKET
                && wait.kind != ThreadWait.Kind.BUSY
                && wait.kind != ThreadWait.Kind.IDLE) {
            // The driver ends those, and is nobody's cause.
            sink.woken(lane);
        }
    }

    /** Call it on the thread that has got its turn. */
    void goesOn(ThreadWait wait) {
        EventSink sink = world.events();
        boolean isFirst = wait.lane == null;
        List<Object> lane = isFirst ? wait.actor.lane : wait.lane;
        if (sink != null && lane != null) {
            Fiber fiber = isFirst ? null : Fiber.current();
            sink.running(
                    lane,
                    fiber == null ? null : fiber.dispatcher().toString(),
                    ThreadActor.nameOf(wait.actor.thread),
                    isFirst ? -1 : wait.actor.run.scheduler.nowNanos() - wait.startNanos,
                    null);
        }
    }

    void interrupted(ThreadActor target) {
        EventSink sink = world.events();
        if (sink != null && target.lane != null) {
            sink.interrupted(target.lane);
        }
    }

    void failed(ThreadActor self, Throwable failure) {
        EventSink sink = world.events();
        if (sink != null && self.lane != null) {
            sink.failed(self.lane, failure);
        }
    }

    /** The thread has ended, or its phase has. */
    void left(ThreadActor actor, boolean dying) {
        EventSink sink = world.events();
        if (sink != null && actor.lane != null) {
            if (dying) {
                sink.ended(actor.lane, false);
            }
            sink.left(actor.lane);
        }
    }
}
