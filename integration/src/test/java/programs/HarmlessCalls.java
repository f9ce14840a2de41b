package programs;

import static dev.fermata.Coroutines.allowBlocking;
import static dev.fermata.Coroutines.async;
import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.onDispatcherThread;
import static dev.fermata.Coroutines.runBlocking;
import static dev.fermata.Coroutines.withContext;
import static dev.fermata.Coroutines.yieldNow;

import dev.fermata.Computation;
import dev.fermata.CoroutineName;
import dev.fermata.CoroutineStart;
import dev.fermata.Dispatchers;
import dev.fermata.internal.util.Unchecked;
import java.io.File;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.Pipe;
import java.nio.channels.SelectableChannel;
import java.nio.channels.Selector;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.NumberFormat;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.ServiceLoader;
import java.util.UUID;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.logging.Logger;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Does, on Default and each for the first time in this JVM, what looks like blocking and is no fault. */
public final class HarmlessCalls {
    private HarmlessCalls() {}

    private static final class Configuration {
        static final int SIZE =
                Unchecked.call(() -> Files.readAllBytes(Path.of(System.getProperty("java.home"), "release")).length);
    }

    private static final class Cache {
        Cache() throws InterruptedException {
            Thread.sleep(1);
        }

        void load() {
            Stream.of(1).forEach(each -> LockSupport.parkNanos(1_000_000));
        }
    }

    public static void main(String[] arguments) throws Exception {
        ReentrantLock lock = new ReentrantLock();
        Map<String, Computation<?, ?>> calls = new LinkedHashMap<>();
        calls.put(
                "class-loading",
                () -> Class.forName("com.fasterxml.jackson.databind.ObjectMapper")
                        .getConstructor()
                        .newInstance());
        calls.put("static-initializers", () -> Configuration.SIZE);
        calls.put(
                "zones",
                () -> ZonedDateTime.now(ZoneId.of("Asia/Tokyo")) + " " + ZoneId.systemDefault() + " "
                        + java.util.Calendar.getInstance().getTimeZone());
        calls.put(
                "locales",
                () -> NumberFormat.getCurrencyInstance(Locale.FRANCE).format(1)
                        + String.format(Locale.GERMANY, "%,d", 1000)
                        + DateTimeFormatter.ofPattern("MMMM", Locale.JAPAN).format(LocalDate.EPOCH));
        calls.put(
                "text",
                () -> Charset.forName("Shift_JIS")
                        + Character.getName('a')
                        + java.text.Normalizer.normalize("é", java.text.Normalizer.Form.NFD)
                        + java.text.Collator.getInstance().compare("a", "b"));
        calls.put(
                "services",
                () -> ServiceLoader.load(java.sql.Driver.class).stream().count() + ""
                        + javax.xml.parsers.DocumentBuilderFactory.newInstance().newDocumentBuilder());
        calls.put(
                "security",
                () -> java.security.MessageDigest.getInstance("SHA-256") + ""
                        + javax.crypto.Cipher.getInstance("AES/GCM/NoPadding") + javax.net.ssl.SSLContext.getDefault());
        calls.put("random", () -> UUID.randomUUID() + "" + new java.security.SecureRandom().generateSeed(8).length);
        calls.put("literal address", () -> InetAddress.getAllByName("127.0.0.1"));
        calls.put(
                "no need to wait",
                () -> CompletableFuture.completedFuture(1).get() + "" + new CountDownLatch(0).await(1, TimeUnit.HOURS)
                        + new ArrayBlockingQueue<>(1, false, List.of(1)).take());
        calls.put("metadata", () -> Files.exists(Path.of(".")) && new File(".").isDirectory());
        calls.put("console", Unchecked.computation(() -> {
            System.out.printf("out%n");
            System.err.println("err");
            Logger.getLogger("harmless").info("logged");
        }));
        calls.put("hints and threads", Unchecked.computation(() -> {
            Thread.onSpinWait();
            Thread.sleep(0);
            LockSupport.parkNanos(0);
            LockSupport.parkNanos(lock, -1);
            new Thread(() -> {}).start();
        }));
        calls.put("non-blocking channels", Unchecked.computation(() -> {
            try (Selector selector = Selector.open();
                    ServerSocketChannel server = ServerSocketChannel.open()
                            .bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
                    SocketChannel client = SocketChannel.open();
                    Pipe.SourceChannel source = Pipe.open().source()) {
                for (SelectableChannel channel : List.of(server, client, source)) {
                    channel.configureBlocking(false);
                }
                server.accept();
                client.connect(server.getLocalAddress());
                client.finishConnect();
                source.read(ByteBuffer.allocate(1));
                selector.selectNow();
            }
        }));
        calls.put("brief-contention", () -> lock.tryLock(1, TimeUnit.MILLISECONDS));
        calls.put(
                "suspensions",
                Unchecked.computation(() -> IntStream.range(0, 200)
                        .forEach(i -> launch(
                                Dispatchers.DEFAULT,
                                i % 2 == 0 ? CoroutineStart.DEFAULT : CoroutineStart.UNDISPATCHED,
                                () -> {
                                    launch(Dispatchers.UNCONFINED, () -> delay(1));
                                    withContext(Dispatchers.IO, () -> onDispatcherThread(() -> Thread.sleep(1)));
                                    yieldNow();
                                }))));
        calls.put("allowed block", Unchecked.computation(() -> allowBlocking(() -> Thread.sleep(1))));
        calls.put("allowed methods", Unchecked.computation(() -> new Cache().load()));
        lock.lock();
        try {
            calls.forEach((name, call) ->
                    runBlocking(() -> async(Dispatchers.DEFAULT.plus(CoroutineName.of(name)), call)
                            .await()));
        } finally {
            lock.unlock();
        }
    }
}
