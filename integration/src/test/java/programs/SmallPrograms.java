package programs;

import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.runBlocking;

import dev.fermata.CloseableDispatcher;
import dev.fermata.CoroutineName;
import dev.fermata.CoroutineScope;
import dev.fermata.CoroutineStart;
import dev.fermata.Coroutines;
import dev.fermata.Dispatchers;
import dev.fermata.internal.engine.Engine;
import dev.fermata.probes.CoroutineProbes;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.LockSupport;

/** Programs of a few lines, chosen by the first argument. */
public final class SmallPrograms {
    private SmallPrograms() {}

    public static void main(String[] arguments) throws Exception {
        switch (arguments[0]) {
            case "sleeper" -> sleeper();
            case "stuck" -> stuck();
            case "first-finding" -> runBlocking(() -> Thread.sleep(1));
            case "plain" -> Thread.sleep(1);
            case "child-loader" -> inChildLoader(arguments[1]);
            case "echo" -> {
                System.out.println(List.of(arguments));
                System.exit(7);
            }
            default -> throw new IllegalArgumentException(arguments[0]);
        }
    }

    private static void sleeper() {
        try (CloseableDispatcher one = Dispatchers.singleThread("one")) {
            runBlocking(one, () -> {
                launch(CoroutineName.of("delayer"), () -> delay(5));
                launch(CoroutineName.of("sleeper"), () -> Thread.sleep(5));
            });
        }
        CoroutineScope.GLOBAL.launch(
                CoroutineName.of("left"), CoroutineStart.UNDISPATCHED, Coroutines::awaitCancellation);
        System.out.println(Engine.current());
    }

    /** Blocks a dispatcher for good, and prints its own dump once that has been noticed. */
    private static void stuck() {
        CoroutineScope.GLOBAL.launch(CoroutineName.of("stuck"), () -> new CountDownLatch(1).await());
        while (!CoroutineProbes.dumpAsText().contains("BLOCKING_CALL")) {
            LockSupport.parkNanos(20_000_000);
        }
        System.out.println(CoroutineProbes.dumpAsText());
    }

    private static void inChildLoader(String runtime) throws Exception {
        URL[] path = {
            Path.of(runtime).toUri().toURL(),
            SmallPrograms.class.getProtectionDomain().getCodeSource().getLocation()
        };
        try (URLClassLoader loader = new URLClassLoader(path, ClassLoader.getPlatformClassLoader())) {
            loader.loadClass(SmallPrograms.class.getName())
                    .getMethod("main", String[].class)
                    .invoke(null, (Object) new String[] {"sleeper"});
            // An application server would keep it open too, and the dump at exit loads classes from it.
            System.exit(0);
        }
    }
}
