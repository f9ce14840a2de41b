package dev.fermata.internal;

import static java.util.Objects.requireNonNull;

import dev.fermata.Job;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The end of a job, as a clause of a select. */
public final class JobEnd extends Operation<Boolean> {
    private final JobNode job;
    private @Nullable Watcher watcher;

    public JobEnd(Job job) {
        this.job = JobNode.of(job);
    }

    @Override
    protected boolean attempt() {
        job.start();
        Waiter<Operation<?>> waiter = requireNonNull(waiter());
        watcher = Watcher.of(failure -> waiter.tryResume(this));
        return !job.addWatcher(watcher);
    }

    @Override
    protected void withdraw() {
        if (watcher != null) {
            job.removeWatcher(watcher);
        }
    }

    @Override
    protected Boolean result() {
        return true;
    }

    @Override
    public String kind() {
        return "JOIN";
    }

    @Override
    public String describe() {
        return job.label();
    }

    @Override
    public List<JobNode> blockers() {
        return List.of(job);
    }

    @Override
    public boolean endsFromOutside() {
        return !job.hasBody();
    }
}
