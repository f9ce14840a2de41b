package dev.fermata.internal.runblocking;

import dev.fermata.internal.engine.Handoff;

/** A blocker from this package tells the probes that a parked virtual thread is blocked, and is no suspended coroutine. */
final class CallerHandoff extends Handoff {
    CallerHandoff(Thread caller) {
        super(caller);
    }
}
