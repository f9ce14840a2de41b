package dev.fermata.internal;

import dev.fermata.TimeoutCancellationException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/** Why a job is cancelling: the first cause, and the later ones that may yet matter. Guarded by the job. */
public final class CancellationCauses {
    final Throwable first;

    private @Nullable List<Throwable> later;
    private @Nullable CancellationException cancellation;

    CancellationCauses(Throwable first) {
        this.first = first;
    }

    void add(Throwable cause) {
        boolean plainCancellation =
                cause instanceof CancellationException && !(cause instanceof TimeoutCancellationException);
        if (cause != first && !plainCancellation) {
            if (later == null) {
                later = new ArrayList<>();
            }
            later.add(cause);
        }
    }

    /** What the job's cancellation points throw. */
    CancellationException cancellation(JobNode job) {
        if (cancellation == null) {
            cancellation = first instanceof CancellationException own
                    ? own
                    : asCancellation(first, job.label() + " was cancelled by a failure");
        }
        return cancellation;
    }

    /** The cause itself if it is a cancellation, and else one that it has caused. */
    public static CancellationException asCancellation(Throwable cause, String message) {
        if (cause instanceof CancellationException own) {
            return own;
        }
        CancellationException cancellation = new CancellationException(message);
        cancellation.initCause(cause);
        return cancellation;
    }

    /** What the job ends with: its first real failure, with the others suppressed in it, or else its cancellation. */
    Throwable resolve() {
        if (later == null) {
            return first;
        }
        Throwable winner = first;
        Set<Throwable> seen = Collections.newSetFromMap(new IdentityHashMap<>());
        for (Throwable cause : later) {
            if (cause instanceof CancellationException || !seen.add(cause)) {
                continue;
            }
            if (winner instanceof CancellationException) {
                winner = cause;
            } else {
                winner.addSuppressed(cause);
            }
        }
        // Of two timeouts the second wins, so that an outer timeout passes through an inner withTimeoutOrNull.
        return winner instanceof TimeoutCancellationException ? later.get(0) : winner;
    }
}
