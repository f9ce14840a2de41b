package programs;

import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.runBlocking;

import dev.fermata.Continuation;
import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineScope;
import dev.fermata.Coroutines;
import dev.fermata.Deferred;
import dev.fermata.Dispatchers;
import java.lang.ref.WeakReference;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.locks.LockSupport;

/** Deploys an application twice, as a server would, and ends once both of its class loaders are collected. */
public final class Container {
    private Container() {}

    /** Takes the runtime's jar, and whether the applications share one copy of it. */
    public static void main(String[] arguments) throws Exception {
        URL runtime = Path.of(arguments[0]).toUri().toURL();
        URL application = Container.class.getProtectionDomain().getCodeSource().getLocation();
        boolean shares = Boolean.parseBoolean(arguments[1]);
        ClassLoader server =
                new URLClassLoader(shares ? new URL[] {runtime} : new URL[0], ClassLoader.getPlatformClassLoader());
        URL[] own = shares ? new URL[] {application} : new URL[] {application, runtime};
        String entry = Container.class.getName() + (shares ? "$OnSharedThreads" : "$OnItsCallersThread");

        // The thread outlives the applications, with whatever they have left in its thread-locals.
        ExecutorService requests = Executors.newSingleThreadExecutor();
        List<WeakReference<?>> loaders =
                List.of(deploy(own, server, entry, requests), deploy(own, server, entry, requests));
        while (loaders.stream().anyMatch(loader -> !loader.refersTo(null))) {
            System.gc();
            LockSupport.parkNanos(50_000_000);
        }
        requests.shutdown();
        System.out.println("collected, under " + server.getClass().getSimpleName());
    }

    private static WeakReference<?> deploy(URL[] path, ClassLoader server, String entry, ExecutorService requests)
            throws Exception {
        try (URLClassLoader loader = new URLClassLoader(path, server)) {
            Runnable request =
                    (Runnable) loader.loadClass(entry).getConstructor().newInstance();
            requests.submit(() -> {
                        Thread.currentThread().setContextClassLoader(loader);
                        request.run();
                        Thread.currentThread().setContextClassLoader(null);
                    })
                    .get();
            return new WeakReference<>(loader);
        }
    }

    /** It starts no thread of the runtime's, which would stay for half a minute. */
    public static final class OnItsCallersThread implements Runnable {
        @Override
        public void run() {
            runBlocking(() -> LockSupport.parkNanos(2_000_000));
        }
    }

    /** It is the first to need each of the runtime's threads, and keeps in static fields all that a rule takes notes on. */
    public static final class OnSharedThreads implements Runnable {
        private static final CoroutineScope SCOPE = CoroutineScope.supervised(CoroutineContext.EMPTY);
        private static Deferred<Integer> unread;
        private static final CompletableFuture<Continuation<String>> KEPT = new CompletableFuture<>();

        @Override
        public void run() {
            runBlocking(() -> {
                unread = SCOPE.async(() -> Integer.parseInt("never read"));
                unread.join();
                launch(Dispatchers.IO, () -> delay(1));
                launch(Dispatchers.DEFAULT, () -> Thread.sleep(1));
                launch(() -> Coroutines.<String>suspendCancellable(KEPT::complete));
                Coroutines.await(KEPT).resume("resumed");
            });
        }
    }
}
