package dev.fermata.internal;

import dev.fermata.internal.util.ListNode;
import java.util.concurrent.CancellationException;

/** What a job's cancellation reaches: a child, or the wait that the job's own body is in. */
public abstract class CancellationTarget extends ListNode<CancellationTarget> {
    /** Called with no lock held, possibly after this target has been removed. */
    protected abstract void ownerCancelled(CancellationException cause, JobWorklist worklist);
}
