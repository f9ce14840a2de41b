package dev.fermata.agent.kotlin;

import org.jspecify.annotations.Nullable;

/** The turns on one thread's stack, and the test that the thread is in. Confined to that thread. */
final class ThreadTurns {
    private static final ThreadLocal<@Nullable ThreadTurns> OF_THREAD = new ThreadLocal<>();

    Turn top = new Turn();

    @Nullable
    Watch watch;

    static ThreadTurns current() {
        ThreadTurns turns = OF_THREAD.get();
        if (turns == null) {
            turns = new ThreadTurns();
            OF_THREAD.set(turns);
        }
        return turns;
    }

    /** Null unless the calling thread is running a coroutine. */
    static @Nullable Turn runningHere() {
        ThreadTurns turns = OF_THREAD.get();
        return turns == null || turns.top.coroutine == null ? null : turns.top;
    }

    /** Takes the place of the pass that the calling hook has noted. */
    Turn begin(Tracked coroutine, Object frame, boolean undispatched) {
        Turn turn = new Turn(coroutine, frame, undispatched, top);
        top.passes--;
        top.hosting = true;
        top = turn;
        coroutine.beginTurn(turn);
        return turn;
    }

    /** Undoes the last pass or turn. */
    void leave() {
        Turn ended = top;
        if (ended.passes > 0) {
            ended.passes--;
        } else if (ended.host != null) {
            top = ended.host;
            top.hosting = false;
            ended.end();
        }
    }
}
