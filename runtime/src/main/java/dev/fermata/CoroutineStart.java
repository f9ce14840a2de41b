package dev.fermata;

/** When a new coroutine begins to run. */
public enum CoroutineStart {
    /** When its dispatcher gets to it. If it is cancelled before then, its body never runs. */
    DEFAULT,
    /** Once it is started, joined or awaited. Its parent waits for it even if that never happens. */
    LAZY,
    /** As {@link #DEFAULT}, but its body runs even if it is cancelled first. */
    ATOMIC,
    /** At once and even if cancelled, while the caller waits. After its first suspension it is on its dispatcher. */
    UNDISPATCHED
}
