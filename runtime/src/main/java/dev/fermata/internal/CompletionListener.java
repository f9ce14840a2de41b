package dev.fermata.internal;

import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What a job's end reaches. */
abstract class Watcher extends Link<Watcher> {
    /** Called at most once, with no lock held. */
    abstract void jobEnded(JobNode job, Cascade cascade);

    static Watcher of(Consumer<? super @Nullable Throwable> handler) {
        return new Watcher() {
            @Override
            void jobEnded(JobNode job, Cascade cascade) {
                job.runHandler(() -> handler.accept(job.failure()));
            }
        };
    }
}
