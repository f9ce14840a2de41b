package dev.fermata.test.internal.scheduler;

import dev.fermata.test.internal.explore.Schedule;
import dev.fermata.test.internal.explore.SwitchPoint;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Puts the ready steps before a schedule. The scheduler's lock guards it. */
public final class StepChooser {
    public final Schedule schedule;
    private final RunQueue runQueue;

    // What the actor that has just ended its turn has left for the next choice.
    private @Nullable Step decided;
    private @Nullable SwitchPoint point;
    private @Nullable Object spinner;

    StepChooser(Schedule schedule, RunQueue runQueue) {
        this.schedule = schedule;
        this.runQueue = runQueue;
    }

    @Nullable
    Step poll() {
        Step chosen = decided;
        SwitchPoint at = point;
        Object spinning = spinner;
        decided = null;
        point = null;
        spinner = null;
        if (chosen != null && runQueue.removeReady(chosen)) {
            return chosen;
        }
        List<Step> candidates = withFreeThread(runQueue.candidates());
        if (candidates.isEmpty()) {
            return null;
        }
        if (at != null && candidates.get(0).isPaused() && candidates.get(0).actor() == at.actor()) {
            chosen = schedule.chooseAt(at, candidates, runQueue.nowNanos());
        } else if (spinning != null) {
            chosen = schedule.chooseOtherThan(spinning, candidates, runQueue.nowNanos());
        } else {
            chosen = schedule.choose(candidates, runQueue.nowNanos());
        }
        runQueue.removeReady(chosen);
        return chosen;
    }

    /** Chooses at once, for an actor that has the turn. Returns whether that must pause. */
    public boolean chooseNow(SwitchPoint at, Step goingOn) {
        List<Step> candidates = runQueue.candidates();
        candidates.add(0, goingOn);
        Step chosen = schedule.chooseAt(at, withFreeThread(candidates), runQueue.nowNanos());
        decided = chosen == goingOn ? null : chosen;
        return chosen != goingOn;
    }

    /** The actor pauses, so that those whom it has woken are queued first. With no point it then goes on. */
    public void chooseAfterPause(@Nullable SwitchPoint at, Step goingOn) {
        point = at;
        decided = at == null ? goingOn : null;
    }

    /** The actor spins, and is about to yield. */
    public void passOver(Object actor) {
        spinner = actor;
    }

    /** While one coroutine is stopped in mid-run on a dispatcher with one thread, no other could run there. */
    private static List<Step> withFreeThread(List<Step> candidates) {
        List<Step> free = candidates;
        for (Step paused : candidates) {
            Object thread = paused.isPaused() ? paused.singleThread() : null;
            if (thread != null) {
                free = free.stream()
                        .filter(step -> step.isPaused() || step.singleThread() != thread)
                        .toList();
            }
        }
        return free;
    }
}
