package dev.fermata.internal;

import java.util.concurrent.CancellationException;

/** What a job's cancellation reaches: a child, or the wait that the job's own body is in. */
abstract class Dependent extends Link<Dependent> {
    /** Called with no lock held, possibly after this dependent has been removed. */
    abstract void ownerCancelled(CancellationException cause, Cascade cascade);
}
