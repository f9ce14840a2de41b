package dev.fermata.internal.blocking;

import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The call that blocks one subject, as the agent's hooks tell it. Hooked methods call one another, and the outermost that
 * blocks alone counts. Only the subject's own thread writes here; a sampler may read.
 */
public final class BlockingCallTracker<S> {
    private static final Set<String> IO_SORTS = Set.of("file", "network", "process-start", "console");

    /** All that differs from one kind of subject to another. */
    public interface Policy<S> {
        /** Whether it matters that the subject blocks in this way, where it is now. */
        boolean counts(S subject, String sort);

        /** Takes a call that has ended, as a list of its sort and its nanoseconds. */
        void report(S subject, List<Object> call);

        /** Tells a timeline of a call that begins, whether or not it counts. Returns false if none is being recorded. */
        default boolean recordBeginning(S subject, String sort) {
            return false;
        }

        /** Called for each call whose beginning was recorded. */
        default void recordEnd(S subject, String sort, long nanos) {}

        /** The clock by which the subject waits. */
        default long nanoTime(S subject) {
            return System.nanoTime();
        }
    }

    private final S subject;
    private final Policy<S> policy;

    /** How many hooked methods are on the stack. */
    private int depth;

    /** The depth of the outermost one that blocks. Zero if there is none. */
    private int outermost;

    /** The sort of the outermost call, if a timeline has its beginning. */
    private @Nullable String recordedSort;

    private volatile @Nullable String sort;
    private volatile long sinceNanos;

    public BlockingCallTracker(S subject, Policy<S> policy) {
        this.subject = subject;
        this.policy = policy;
    }

    /** Whether calls of this sort read or write, as against wait. */
    public static boolean isIo(String sort) {
        return IO_SORTS.contains(sort);
    }

    /** A null sort marks a hooked method that does not block this time. */
    public void began(@Nullable String newSort) {
        depth++;
        if (outermost == 0 && newSort != null) {
            outermost = depth;
            boolean counts = policy.counts(subject, newSort);
            recordedSort = policy.recordBeginning(subject, newSort) ? newSort : null;
            if (counts || recordedSort != null) {
                sinceNanos = policy.nanoTime(subject);
                sort = counts ? newSort : null;
            }
        }
    }

    public void ended() {
        if (depth == 0) {
            // The hook was installed while the call was under way.
            return;
        }
        try {
            List<Object> call = depth == outermost ? underWay() : null;
            if (depth == outermost && recordedSort != null) {
                policy.recordEnd(subject, recordedSort, policy.nanoTime(subject) - sinceNanos);
            }
            if (call != null) {
                sort = null;
                // The depth is still raised, so whatever the report itself blocks on does not count.
                policy.report(subject, call);
            }
        } finally {
            if (depth-- == outermost) {
                outermost = 0;
            }
        }
    }

    /** The sort and the nanoseconds so far of the call under way, if one counts. */
    public @Nullable List<Object> underWay() {
        String now = sort;
        return now == null ? null : List.of(now, policy.nanoTime(subject) - sinceNanos);
    }
}
