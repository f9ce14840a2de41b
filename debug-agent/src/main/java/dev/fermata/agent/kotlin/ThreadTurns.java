package dev.fermata.agent.kotlin;

import java.lang.ref.WeakReference;
import org.jspecify.annotations.Nullable;

/** The turns on one thread's stack, and the test that the thread is in. Confined to that thread. */
final class ThreadTurns {
    private static final ThreadLocal<@Nullable ThreadTurns> OF_THREAD = new ThreadLocal<>();

    private final CoroutineTurn bottom = new CoroutineTurn();

    /** Null for the bottom, since storing null costs the collector nothing. */
    private @Nullable CoroutineTurn top;

    @Nullable
    JobOwner jobOwner;

    /** The last one that gave this thread to a new coroutine. It is likely to give the next too. */
    WeakReference<Object> lastDispatcher = new WeakReference<>(null);

    WeakReference<@Nullable ClassLoader> lastWarmLoader = new WeakReference<>(null);

    static ThreadTurns current() {
        ThreadTurns turns = OF_THREAD.get();
        if (turns == null) {
            turns = new ThreadTurns();
            OF_THREAD.set(turns);
        }
        return turns;
    }

    CoroutineTurn top() {
        return top == null ? bottom : top;
    }

    /** Null unless the calling thread is running a coroutine. */
    static @Nullable CoroutineTurn runningHere() {
        ThreadTurns turns = OF_THREAD.get();
        return turns == null ? null : turns.top;
    }

    /** Takes the place of the pass that the calling hook has noted. */
    CoroutineTurn begin(KotlinJobNote coroutine, Object frame, boolean undispatched) {
        CoroutineTurn host = top();
        CoroutineTurn turn = new CoroutineTurn(coroutine, frame, undispatched, host);
        host.passes--;
        host.hosting = true;
        top = turn;
        coroutine.latestTurn = turn;
        return turn;
    }

    /** Undoes the last pass or turn. Returns the turn, if it was one. */
    @Nullable
    CoroutineTurn leave() {
        CoroutineTurn ended = top();
        if (ended.passes > 0) {
            ended.endPass();
        } else if (ended.host != null) {
            ended.host.hosting = false;
            top = ended.hostingTurn();
            ended.end();
            return ended;
        }
        return null;
    }
}
