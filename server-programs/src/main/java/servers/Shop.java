package servers;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.Statement;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Stream;
import org.h2.tools.Server;

/** What the servers do for a request, and the load that they put on themselves over loopback. */
final class Shop {
    static final List<String> BLOCKING = List.of("sleep", "file", "query", "http", "future");

    final Path catalog = Files.writeString(Files.createTempFile("catalog", ".txt"), "tea");

    private final Lock stock = new ReentrantLock();
    private final Lock cart = new ReentrantLock();
    private final CountDownLatch both = new CountDownLatch(2);
    private final CountDownLatch reporting = new CountDownLatch(1);
    private final ExecutorService reports = Executors.newSingleThreadExecutor(body -> new Thread(body, "reports-1"));
    private final HttpClient client =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
    private final Connection database;
    private final HttpRequest supplier;

    Shop() throws Exception {
        catalog.toFile().deleteOnExit();
        System.setProperty("h2.bindAddress", "127.0.0.1");
        Server server = Server.createTcpServer("-tcpPort", "0", "-ifNotExists", "-tcpDaemon")
                .start();
        database = DriverManager.getConnection("jdbc:h2:tcp://127.0.0.1:" + server.getPort() + "/mem:shop");
        com.sun.net.httpserver.HttpServer other =
                com.sun.net.httpserver.HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        other.createContext("/", exchange -> {
            exchange.sendResponseHeaders(204, -1);
            exchange.close();
        });
        other.start();
        supplier = HttpRequest.newBuilder(
                        URI.create("http://127.0.0.1:" + other.getAddress().getPort()))
                .build();
    }

    /** Blocks the calling thread, in the way that is named. */
    String work(String how) {
        try (Statement statement = database.createStatement()) {
            switch (how) {
                case "sleep" -> Thread.sleep(5); // sleep
                case "file" -> Files.readString(catalog); // file
                case "query" -> statement.executeQuery("SELECT 1"); // query
                case "http" -> client.send(supplier, HttpResponse.BodyHandlers.discarding()); // http
                case "future" -> later().join(); // future
                case "add" -> lockBoth(stock, cart);
                case "remove" -> lockBoth(cart, stock);
                case "report" -> reports.submit(this::report).get();
                case "hang" -> hang();
                default -> throw new IllegalArgumentException(how);
            }
            return "done";
        } catch (Exception e) {
            throw new IllegalStateException(e);
        }
    }

    private int report() throws Exception {
        reporting.countDown();
        return reports.submit(() -> 1).get();
    }

    private static CompletableFuture<?> later() {
        return new CompletableFuture<>().completeOnTimeout(1, 200, TimeUnit.MILLISECONDS);
    }

    private void hang() throws InterruptedException {
        System.out.println("ready");
        new CountDownLatch(1).await(); // hang
    }

    @SuppressWarnings("LockNotBeforeTry") // It is meant to hang.
    private void lockBoth(Lock first, Lock second) throws InterruptedException {
        first.lock();
        both.countDown();
        both.await();
        second.lock();
    }

    /** The server answers {@code /loop/HOW} on its event loop, {@code /worker/HOW} on its pool for blocking, and {@code /catalog} with the file. */
    @SuppressWarnings("FutureReturnValueIgnored") // Those requests never end.
    void load(int port, String mode) throws Exception {
        for (int round = 0; round < 5; round++) {
            Stream.concat(BLOCKING.stream().map(how -> "worker/" + how), Stream.of("catalog"))
                    .map(path -> fetch(port, path))
                    .toList()
                    .forEach(CompletableFuture::join);
        }
        if (mode.equals("planted")) {
            BLOCKING.forEach(how -> fetch(port, "loop/" + how).join());
        } else if (mode.equals("hung")) {
            Stream.of("add", "remove", "report").forEach(how -> fetch(port, "worker/" + how));
            both.await();
            // A loop that hangs would hand on no more requests.
            reporting.await();
            fetch(port, "loop/hang");
            System.in.read();
        }
        System.exit(0);
    }

    private CompletableFuture<Void> fetch(int port, String path) {
        return client.sendAsync(
                        HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + "/" + path))
                                .build(),
                        HttpResponse.BodyHandlers.ofString())
                .thenAccept(response -> {
                    if (response.statusCode() != 200) {
                        throw new IllegalStateException(path + ": " + response.body());
                    }
                });
    }
}
