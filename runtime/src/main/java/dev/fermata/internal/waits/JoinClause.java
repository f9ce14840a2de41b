package dev.fermata.internal.waits;

import static java.util.Objects.requireNonNull;

import dev.fermata.Job;
import dev.fermata.internal.CompletionListener;
import dev.fermata.internal.JobNode;
import dev.fermata.internal.Suspension;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The end of a job, as a clause of a select. */
public final class JoinClause extends Operation<Boolean> {
    private final JobNode job;
    private @Nullable CompletionListener listener;

    public JoinClause(Job job) {
        this.job = JobNode.of(job);
    }

    @Override
    protected boolean attempt() {
        job.start();
        Suspension<Operation<?>> waiter = requireNonNull(waiter());
        listener = CompletionListener.of(failure -> waiter.tryResume(this));
        return !job.addCompletionListener(listener);
    }

    @Override
    protected void withdraw() {
        if (listener != null) {
            job.removeCompletionListener(listener);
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
