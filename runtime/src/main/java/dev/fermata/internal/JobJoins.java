package dev.fermata.internal;

import static java.util.Objects.requireNonNullElse;

import dev.fermata.Deferred;
import dev.fermata.DisposableHandle;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** Waiting for jobs to end. */
public final class JobJoins {
    private JobJoins() {}

    static void join(JobNode job) {
        Fiber fiber = Fiber.require("join");
        fiber.mayPreempt();
        job.start();
        if (job.isCompleted()) {
            fiber.scope().checkCancellation();
        } else {
            watch(job, new Suspension<>(fiber, new JobsWait("JOIN", List.of(job))), false);
        }
    }

    /** Returns once the job has ended well, and otherwise throws or leaves its failure to be read. */
    public static void awaitEnd(JobNode job) {
        Fiber fiber = Fiber.require("await");
        fiber.mayPreempt();
        if (job.isCompleted()) {
            return;
        }
        job.start();
        Suspension<Boolean> waiter = new Suspension<>(fiber, new JobsWait("AWAIT", List.of(job))) {
            @Override
            protected void ownerCancelled(CancellationException cause, JobWorklist worklist) {
                // If the job's failure is what cancels the caller, the failure says more than the cancellation.
                CancellationCauses causes = job.causes();
                if (causes != null) {
                    DebugEvent.FAILURE_READ.report(job, null);
                }
                cancel(causes == null ? cause : requireNonNullElse(job.failure(), causes.first));
            }
        };
        watch(job, waiter, true);
    }

    private static void watch(JobNode job, Suspension<Boolean> waiter, boolean passFailure) {
        DisposableHandle watching = job.onEnd(failure -> {
            if (failure == null || !passFailure) {
                waiter.tryResume(true);
            } else if (waiter.tryFail(failure)) {
                DebugEvent.FAILURE_READ.report(job, null);
            }
        });
        try {
            waiter.await();
        } finally {
            watching.dispose();
        }
    }

    public static <T extends @Nullable Object> List<T> awaitAll(Collection<? extends Deferred<? extends T>> all) {
        Fiber fiber = Fiber.require("awaitAll");
        List<Deferred<? extends T>> deferreds = List.copyOf(all);
        List<JobNode> jobs = deferreds.stream().map(JobNode::of).toList();
        if (!jobs.isEmpty()) {
            awaitAllOrFailure(fiber, jobs);
        }
        List<T> results = new ArrayList<>(deferreds.size());
        deferreds.forEach(deferred -> results.add(deferred.getCompleted()));
        return Collections.unmodifiableList(results);
    }

    private static void awaitAllOrFailure(Fiber fiber, List<JobNode> jobs) {
        Suspension<Boolean> waiter = new Suspension<>(fiber, new JobsWait("AWAIT", jobs));
        waiter.cancelIfOwnerIs();
        AtomicInteger left = new AtomicInteger(jobs.size());
        List<DisposableHandle> watching = new ArrayList<>(jobs.size());
        for (JobNode job : jobs) {
            job.start();
            watching.add(job.onEnd(failure -> {
                if (failure != null) {
                    waiter.tryFail(failure);
                    DebugEvent.FAILURE_READ.report(job, null);
                } else if (left.decrementAndGet() == 0) {
                    waiter.tryResume(true);
                }
            }));
        }
        try {
            waiter.await();
        } finally {
            watching.forEach(DisposableHandle::dispose);
        }
    }

    /** Waits, deaf to cancellation, until a scope whose body is done has ended. Returns whether it had to. */
    public static boolean awaitChildren(Fiber fiber, AbstractCoroutine scope) {
        if (scope.isCompleted()) {
            return false;
        }
        Suspension<Boolean> waiter = new Suspension<>(fiber, new ChildrenWait(scope));
        scope.onEnd(failure -> waiter.tryResume(true));
        return waiter.awaitUncancellably();
    }

    private record JobsWait(String kind, List<JobNode> jobs) implements WaitDescription {
        @Override
        public String describe() {
            List<JobNode> left = blockers();
            return left.size() == 1 ? left.get(0).label() : left.size() + " jobs";
        }

        @Override
        public List<JobNode> blockers() {
            List<JobNode> left = new ArrayList<>(1);
            for (JobNode job : jobs) {
                if (!job.isCompleted()) {
                    left.add(job);
                }
            }
            return left;
        }

        @Override
        public boolean endsFromOutside() {
            return blockers().stream().anyMatch(job -> !job.hasBody());
        }
    }

    record ChildrenWait(JobNode parent) implements WaitDescription {
        @Override
        public String kind() {
            return "CHILDREN";
        }

        @Override
        public String describe() {
            int count = blockers().size();
            return count == 1 ? "1 child" : count + " children";
        }

        @Override
        public List<JobNode> blockers() {
            return parent.childNodes();
        }
    }
}
