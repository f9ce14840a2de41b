package dev.fermata.test.internal.coroutines;

import dev.fermata.internal.AbstractCoroutine;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.JobNode;
import dev.fermata.internal.Suspension;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Tells whether a scope's progress hangs on a thread that the test does not control. */
public final class ExternalWaitSearch {
    private ExternalWaitSearch() {}

    /** Follows the scope's wait, its children, and whatever those wait for in turn. */
    public static boolean existUnder(AbstractCoroutine scope) {
        Set<JobNode> seen = new HashSet<>(List.of(scope));
        Deque<JobNode> pending = new ArrayDeque<>(seen);
        for (JobNode job = pending.pollFirst(); job != null; job = pending.pollFirst()) {
            List<JobNode> next = TestWorld.childrenOfAllScopes(job);
            Fiber fiber = job instanceof AbstractCoroutine coroutine ? coroutine.fiber() : null;
            Suspension<?> waiter = fiber == null ? null : fiber.waiter();
            if (job.world() != scope.world()
                    || (waiter != null && waiter.subject().endsFromOutside())) {
                return true;
            }
            if (waiter != null) {
                next.addAll(waiter.subject().blockers());
            }
            next.stream().filter(seen::add).forEach(pending::addLast);
        }
        return false;
    }
}
