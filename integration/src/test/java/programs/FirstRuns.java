package programs;

import dev.fermata.Action;
import dev.fermata.test.VirtualTime;
import java.io.File;
import java.lang.ref.Reference;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Timer;
import java.util.TimerTask;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;

/** What a JVM's first run under virtual time may find. Each prints the virtual minutes that have passed. */
public final class FirstRuns {
    private FirstRuns() {}

    public static void main(String[] arguments) throws Exception {
        switch (arguments[0]) {
            case "unlinkable" -> afterAClassThatCannotBeLinked();
            case "warm" -> onThreadsFromBeforeTheWeaving();
            default -> inTwoCopiesOfTheTestKit();
        }
    }

    /** To be verified it needs a class that its loader refuses. */
    public static final class Unlinkable {
        private Unlinkable() {}

        public static Exception at() {
            return System.nanoTime() > 0 ? new Missing() : null;
        }
    }

    static final class Missing extends Exception {
        private static final long serialVersionUID = 1;
    }

    public static final class Sleeper implements Callable<Long> {
        @Override
        public Long call() throws Exception {
            return VirtualTime.run(() -> minutesOf(() -> TimeUnit.HOURS.sleep(1)));
        }
    }

    private static long minutesOf(Action<Exception> work) throws Exception {
        long start = System.nanoTime();
        work.run();
        return TimeUnit.NANOSECONDS.toMinutes(System.nanoTime() - start);
    }

    private static void afterAClassThatCannotBeLinked() throws Exception {
        URL[] path = {FirstRuns.class.getProtectionDomain().getCodeSource().getLocation()};
        try (URLClassLoader lacking = new URLClassLoader(path, null) {
            @Override
            protected Class<?> findClass(String name) throws ClassNotFoundException {
                if (name.endsWith("$Missing")) {
                    throw new ClassNotFoundException(name);
                }
                return super.findClass(name);
            }
        }) {
            Class<?> broken = lacking.loadClass(FirstRuns.class.getName() + "$Unlinkable");
            try {
                System.out.println(new Sleeper().call());
            } finally {
                Reference.reachabilityFence(broken);
            }
        }
    }

    private static void onThreadsFromBeforeTheWeaving() throws Exception {
        ScheduledExecutorService pool = Executors.newScheduledThreadPool(2);
        Timer timer = new Timer(true);
        for (int millis : new int[] {1, 3_600_000, 1, 7_200_000}) {
            Action<Exception> onEach = () -> {
                pool.schedule(() -> {}, millis, TimeUnit.MILLISECONDS).get();
                CountDownLatch rung = new CountDownLatch(1);
                timer.schedule(
                        new TimerTask() {
                            @Override
                            public void run() {
                                rung.countDown();
                            }
                        },
                        millis);
                rung.await();
            };
            long minutes = millis == 1 ? minutesOf(onEach) : VirtualTime.run(() -> minutesOf(onEach));
            System.out.println(minutes);
        }
        pool.shutdown();
    }

    private static void inTwoCopiesOfTheTestKit() throws Exception {
        List<URL> path = new ArrayList<>();
        for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
            path.add(Path.of(entry).toUri().toURL());
        }
        List<Callable<?>> copies = new ArrayList<>();
        for (int i = 0; i < 2; i++) {
            ClassLoader loader = new URLClassLoader(path.toArray(new URL[0]), ClassLoader.getPlatformClassLoader());
            copies.add((Callable<?>) loader.loadClass(FirstRuns.class.getName() + "$Sleeper")
                    .getConstructor()
                    .newInstance());
        }
        for (int copy : new int[] {0, 1, 0}) {
            System.out.println(copies.get(copy).call());
        }
    }
}
