package programs;

import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.runBlocking;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineScope;
import dev.fermata.Deferred;
import dev.fermata.Dispatchers;
import dev.fermata.probes.CoroutineProbes;
import dev.fermata.probes.Finding;
import dev.fermata.test.VirtualTime;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.util.concurrent.CompletableFuture;

/** Programs that an agent could harm, chosen by the first argument. */
public final class Hosts {
    private static final Object LOGGER_LOCK = new Object();
    private static Deferred<Integer> unread;

    private Hosts() {}

    public static void main(String[] arguments) throws IOException {
        switch (arguments[0]) {
            case "logger" -> blockInsideTheLogger();
            case "exit-in-logger" -> exitInsideTheLogger();
            case "lost-failure" -> {
                unread = CoroutineScope.GLOBAL.async(() -> Integer.parseInt("never read"));
                runBlocking(unread::join);
            }
            case "busy-shutdown" -> failInAndAwaitInAShutdownHook();
            case "listener-in-run" -> listenFirstInsideARun();
            case "idle" -> {
                System.out.println("ready");
                System.in.read();
            }
            default -> throw new IllegalArgumentException(arguments[0]);
        }
    }

    /** Leads standard error into a logger, which says whether it was entered again. Returns its first entry. */
    private static CompletableFuture<String> redirectStandardError() {
        CompletableFuture<String> first = new CompletableFuture<>();
        OutputStream logger = new ByteArrayOutputStream() {
            @Override
            public void flush() {
                boolean reentered = Thread.holdsLock(LOGGER_LOCK);
                synchronized (LOGGER_LOCK) {
                    first.complete((reentered ? "reentered: " : "logged: ") + toString(UTF_8));
                }
            }
        };
        System.setErr(new PrintStream(logger, true, UTF_8));
        return first;
    }

    private static void blockInsideTheLogger() {
        CompletableFuture<String> first = redirectStandardError();
        runBlocking(() -> launch(Dispatchers.DEFAULT, () -> {
            synchronized (LOGGER_LOCK) {
                Thread.sleep(1);
            }
        }));
        System.out.println(first.join());
    }

    private static void exitInsideTheLogger() {
        var unused = redirectStandardError();
        synchronized (LOGGER_LOCK) {
            runBlocking(() -> launch(Dispatchers.DEFAULT, () -> Thread.sleep(1)));
            System.exit(3);
        }
    }

    /** The hook first waits for the agent's own to end. */
    private static void failInAndAwaitInAShutdownHook() {
        unread = CoroutineScope.GLOBAL.async(() -> Integer.parseInt("read at exit"));
        runBlocking(unread::join);
        Runtime.getRuntime()
                .addShutdownHook(new Thread(() -> runBlocking(() -> {
                    do {
                        delay(50);
                    } while (Thread.getAllStackTraces().keySet().stream()
                            .anyMatch(thread -> thread.getName().equals("fermata-exit")));
                    unread.invokeOnCompletion(failure -> System.out.println(failure.getMessage()));
                    launch(Dispatchers.DEFAULT, () -> Thread.sleep(1));
                })));
    }

    private static void listenFirstInsideARun() {
        CompletableFuture<Finding> heard = new CompletableFuture<>();
        VirtualTime.run(() -> {
            CoroutineProbes.addListener(heard::complete);
        });
        CoroutineScope closed = CoroutineScope.of(CoroutineContext.EMPTY);
        closed.close();
        closed.launch(() -> {});
        System.out.println(heard.join().kind());
    }
}
