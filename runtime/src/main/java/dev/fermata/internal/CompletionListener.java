package dev.fermata.internal;

import dev.fermata.internal.util.ListNode;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What a job's end reaches. */
public abstract class CompletionListener extends ListNode<CompletionListener> {
    /** Called at most once, with no lock held. */
    abstract void jobEnded(JobNode job, JobWorklist worklist);

    public static CompletionListener of(Consumer<? super @Nullable Throwable> handler) {
        return new CompletionListener() {
            @Override
            void jobEnded(JobNode job, JobWorklist worklist) {
                job.runHandler(() -> handler.accept(job.failure()));
            }
        };
    }
}
