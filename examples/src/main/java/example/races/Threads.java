package example.races;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.FutureTask;

/** What the programs have in common. */
final class Threads {
    interface Work {
        void run() throws Exception;
    }

    private Threads() {}

    /** Runs each on a thread of its own, and throws what the first has failed with. */
    static void together(Work... works) throws Exception {
        List<Thread> threads = new ArrayList<>();
        List<FutureTask<Boolean>> results = new ArrayList<>();
        for (Work work : works) {
            FutureTask<Boolean> result = new FutureTask<>(() -> {
                work.run();
                return true;
            });
            results.add(result);
            threads.add(new Thread(result, "thread " + results.size()));
        }
        threads.forEach(Thread::start);
        for (Thread thread : threads) {
            thread.join();
        }
        for (FutureTask<Boolean> result : results) {
            result.get();
        }
    }

    static void twice(Work work) throws Exception {
        together(work, work);
    }

    /** Holds the monitor only in the repaired program. */
    static void guarded(boolean repaired, Object monitor, Work work) throws Exception {
        if (repaired) {
            synchronized (monitor) {
                work.run();
            }
        } else {
            work.run();
        }
    }

    static void check(boolean holds, String otherwise) {
        if (!holds) {
            throw new AssertionError(otherwise);
        }
    }
}
