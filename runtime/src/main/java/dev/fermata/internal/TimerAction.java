package dev.fermata.internal;

/** What a timer does when it is due. */
public interface TimerAction {
    /** Must not throw. It may be called although the timer was disposed a moment ago. */
    void ring();

    /** The scope that set the timer. */
    AbstractCoroutine owner();

    /** Whether ringing means giving up on something that the owner waits for. */
    default boolean isTimeout() {
        return false;
    }
}
