package benchmarks.programs;

import dev.fermata.test.TestOptions;
import dev.fermata.test.VirtualTime;
import example.races.Bug;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jetbrains.lincheck.Lincheck;

/** Takes a tool and the number of a bug, and prints 1 if the tool misses that. With no number it prints the milliseconds for each schedule. */
public final class Exploring {
    private static final int SCHEDULES = 1000;
    private static final int LIMIT_SECONDS = 60;

    /** The first bugs all start two threads, by which their runs are counted. Lincheck would reset any counter of ours. */
    private static final int TIMED_BUGS = 7;

    private Exploring() {}

    public static void main(String[] arguments) throws InterruptedException {
        String[] words = arguments[0].split(" ", -1);
        if (words.length == 1) {
            millisPerSchedule(words[0]);
            System.out.println(millisPerSchedule(words[0]));
        } else {
            AtomicBoolean found = new AtomicBoolean();
            Thread search = new Thread(() ->
                    found.set(fails(words[0], Bug.ofThreads().get(Integer.parseInt(words[1])), false)));
            search.start();
            search.join(Duration.ofSeconds(LIMIT_SECONDS));
            System.out.println(found.get() ? 0 : 1);
        }
        Runtime.getRuntime().halt(0);
    }

    private static double millisPerSchedule(String tool) {
        long threads = ManagementFactory.getThreadMXBean().getTotalStartedThreadCount();
        long start = System.nanoTime();
        for (Bug bug : Bug.ofThreads().subList(0, TIMED_BUGS)) {
            if (fails(tool, bug, true)) {
                throw new IllegalStateException(tool + " blames the repair of " + bug);
            }
        }
        long schedules = (ManagementFactory.getThreadMXBean().getTotalStartedThreadCount() - threads) / 2;
        return (System.nanoTime() - start) / 1e6 / schedules;
    }

    private static boolean fails(String tool, Bug bug, boolean repaired) {
        Runnable program = () -> {
            try {
                bug.program().run(repaired);
            } catch (Exception failure) {
                throw new IllegalStateException(failure);
            }
        };
        try {
            if (tool.equals("Lincheck")) {
                Lincheck.runConcurrentTest(SCHEDULES, program);
            } else {
                VirtualTime.run(TestOptions.defaults().exploring(SCHEDULES), program::run);
            }
            return false;
        } catch (AssertionError found) {
            return true;
        }
    }
}
