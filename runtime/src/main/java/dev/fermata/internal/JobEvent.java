package dev.fermata.internal;

import org.jspecify.annotations.Nullable;

/** What a timeline is told of a job. While nobody records, each costs the read of one field. */
public enum JobEvent {
    LAUNCHED,
    WOKEN,
    /** Detail: the fiber. */
    STARTED,
    /** Detail: the fiber, which is about to wait or to queue. */
    LEAVING,
    /** Detail: the fiber, which still has the wait that has ended. */
    RESUMED,
    /** The body and its handlers are over. */
    RETURNED,
    /** Detail: the sort of call. */
    BLOCKED,
    /** Detail: a list of the sort and the nanoseconds. */
    UNBLOCKED,
    /** Detail: the first cause. */
    CANCELLED,
    /** Detail: what the body has thrown. */
    FAILED,
    ENDED;

    /** It never throws, and takes no lock that a caller could hold. */
    public void record(JobNode job, @Nullable Object detail) {
        JobEventWriter writer = job.world().eventWriter;
        if (writer != null) {
            writer.write(this, job, detail);
        }
    }
}
