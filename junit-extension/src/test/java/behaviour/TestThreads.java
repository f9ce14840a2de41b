package behaviour;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fermata.Action;
import dev.fermata.internal.util.Unchecked;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.time.Instant;

/** Threads for tests, and a record of when things happen by the system's clock. */
final class TestThreads {
    static final long START = Instant.parse("2000-01-01T00:00:00Z").toEpochMilli();

    private TestThreads() {}

    static Thread start(String name, Action<?> body) {
        return start(false, name, body);
    }

    /** A JDK with no virtual threads gives a platform thread. */
    static Thread start(boolean virtual, String name, Action<?> body) {
        Runnable task = () -> Unchecked.call(Unchecked.computation(body));
        Thread thread = virtual && Runtime.version().feature() >= 21
                ? Unchecked.call(() -> unstartedVirtual(task))
                : new Thread(task);
        thread.setName(name);
        thread.start();
        return thread;
    }

    private static Thread unstartedVirtual(Runnable task) throws ReflectiveOperationException {
        return (Thread) Class.forName("java.lang.Thread$Builder")
                .getMethod("unstarted", Runnable.class)
                .invoke(Thread.class.getMethod("ofVirtual").invoke(null), task);
    }

    static void joinAll(Thread... threads) throws InterruptedException {
        for (Thread thread : threads) {
            thread.join();
        }
    }

    /** Since the start of a run's clock. */
    static long seconds() {
        return millis() / 1000;
    }

    static long millis() {
        return System.currentTimeMillis() - START;
    }

    static String warningsOf(Action<?> code) {
        PrintStream console = System.err;
        ByteArrayOutputStream captured = new ByteArrayOutputStream();
        System.setErr(new PrintStream(captured, true, UTF_8));
        try {
            Unchecked.call(Unchecked.computation(code));
        } finally {
            System.setErr(console);
        }
        return captured.toString(UTF_8);
    }
}
