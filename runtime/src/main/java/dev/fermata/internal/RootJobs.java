package dev.fermata.internal;

import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Every job of the process that has no parent and has not ended. Held weakly, so that a dump never keeps a job alive. */
final class RootJobs {
    private static final Map<Long, Entry> ENTRIES = new ConcurrentHashMap<>();
    private static final ReferenceQueue<JobNode> COLLECTED = new ReferenceQueue<>();

    private static final class Entry extends WeakReference<JobNode> {
        final long id;

        Entry(JobNode job) {
            super(job, COLLECTED);
            id = job.id();
        }
    }

    private RootJobs() {}

    static void add(JobNode job) {
        for (Reference<?> stale = COLLECTED.poll(); stale != null; stale = COLLECTED.poll()) {
            ENTRIES.remove(((Entry) stale).id);
        }
        ENTRIES.put(job.id(), new Entry(job));
    }

    static void remove(JobNode job) {
        ENTRIES.remove(job.id());
    }

    /** Oldest first. */
    static List<JobNode> snapshot() {
        List<JobNode> roots = new ArrayList<>();
        for (Entry entry : ENTRIES.values()) {
            JobNode job = entry.get();
            if (job != null) {
                roots.add(job);
            }
        }
        roots.sort(Comparator.comparingLong(JobNode::id));
        return roots;
    }
}
