package dev.fermata.internal;

import org.jspecify.annotations.Nullable;

/** What an {@link DebugListener} can hear. The runtime reports facts; what counts as a fault is the observer's to judge. */
public enum DebugEvent {
    /** A call has blocked a dispatcher that is not meant for it. Detail: a list of its sort and its nanoseconds. */
    BLOCKED,
    /** Detail: the failure, which no parent and no handler took. */
    UNCAUGHT_FAILURE,
    /** An {@code async} or a producer has failed and no parent took it. Detail: the failure. */
    UNCLAIMED_FAILURE,
    /** The user's code has been shown the failure or cancellation of this job. */
    FAILURE_READ,
    /** Detail: the scope object, whose job this is. */
    SCOPE_OPENED,
    /** A coroutine waits for user code to resume it. Detail: a list of the continuation and the turn of that wait. */
    CONTINUATION_HANDED_OUT,
    /** A coroutine was made whose body will never run. Detail: the parent that is no longer active. */
    LAUNCHED_IN_ENDED_SCOPE,
    /** A job is ending whose own handler no failure could have reached. Detail: a stack trace of where it was made. */
    HANDLER_UNREACHABLE,
    /** A job in the context has replaced the calling coroutine as parent. Detail: that coroutine. */
    PARENT_REPLACED,
    /** A cancellation point is about to throw in a scope where one has before.  */
    CANCELLATION_THROWN_AGAIN,
    /** A body has returned normally after being thrown its cancellation. Detail: a stack trace of that throw. */
    RETURNED_AFTER_CANCELLATION,
    /** The body of a {@code launch} that was not cancelled has thrown a timeout. Detail: a list of its message and its stack. */
    TIMEOUT_ESCAPED;

    public void report(JobNode job, @Nullable Object detail) {
        DebugListener observer = job.world().observer();
        if (observer != null) {
            observer.observe(name(), job, detail);
        }
    }
}
