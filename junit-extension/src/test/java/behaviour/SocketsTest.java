package behaviour;

import static behaviour.TestThreads.millis;
import static behaviour.TestThreads.seconds;
import static behaviour.TestThreads.start;
import static java.time.Duration.ofSeconds;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.sun.net.httpserver.HttpServer;
import dev.fermata.Action;
import dev.fermata.internal.util.Unchecked;
import dev.fermata.test.VirtualTime;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.channels.AsynchronousCloseException;
import java.nio.channels.Selector;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import okhttp3.OkHttpClient;
import okhttp3.Request;
import okhttp3.Response;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Each runs twice, since the libraries keep threads in static fields. */
class SocketsTest {
    private static final InetSocketAddress LOOPBACK = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);

    /** Gets the status, or throws an {@link IOException} after 30 s. */
    private interface Client {
        int get(URI uri) throws Exception;
    }

    private final ExecutorService handlers = Executors.newCachedThreadPool();
    private final List<AutoCloseable> opened = new ArrayList<>();

    @AfterEach
    void close() throws Exception {
        for (AutoCloseable each : opened) {
            each.close();
        }
        handlers.shutdownNow();
    }

    private URI serve(Action<?> beforeAnswering) throws IOException {
        HttpServer server = HttpServer.create(LOOPBACK, 0);
        server.setExecutor(handlers);
        server.createContext("/", exchange -> {
            Unchecked.call(Unchecked.computation(beforeAnswering));
            exchange.sendResponseHeaders(200, 2);
            exchange.getResponseBody().write(new byte[2]);
            exchange.close();
        });
        server.start();
        opened.add(() -> server.stop(0));
        return URI.create("http://127.0.0.1:" + server.getAddress().getPort() + "/");
    }

    private Client client(String library) {
        return switch (library) {
            case "jdk" -> {
                HttpClient client = HttpClient.newBuilder()
                        .proxy(HttpClient.Builder.NO_PROXY)
                        .build();
                yield uri -> client.send(
                                HttpRequest.newBuilder(uri)
                                        .timeout(ofSeconds(30))
                                        .build(),
                                HttpResponse.BodyHandlers.ofString())
                        .statusCode();
            }
            case "okhttp" -> {
                OkHttpClient client = new OkHttpClient.Builder()
                        .proxy(java.net.Proxy.NO_PROXY)
                        .readTimeout(ofSeconds(30))
                        .build();
                yield uri -> {
                    try (Response response = client.newCall(
                                    new Request.Builder().url(uri.toURL()).build())
                            .execute()) {
                        assertThat(response.body().bytes()).hasSize(2);
                        return response.code();
                    }
                };
            }
            default -> {
                EventLoopGroup loops = new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory());
                opened.add(() -> {
                    var unused = loops.shutdownGracefully(0, 0, SECONDS);
                });
                yield uri -> NettyClient.get(loops, uri);
            }
        };
    }

    @ParameterizedTest
    @ValueSource(strings = {"jdk", "okhttp", "netty"})
    void clientGivesUpOnASlowServerAndRetries(String library) throws Exception {
        Client client = client(library);
        for (int run = 0; run < 2; run++) {
            VirtualTime.run(() -> {
                AtomicInteger requests = new AtomicInteger();
                URI uri = serve(() -> SECONDS.sleep(requests.incrementAndGet() == 1 ? 60 : 10));
                assertThatThrownBy(() -> client.get(uri)).isInstanceOf(IOException.class);
                assertThat(seconds()).isEqualTo(30);
                assertThat(client.get(uri)).isEqualTo(200);
                assertThat(seconds()).isEqualTo(40);
                opened.remove(opened.size() - 1).close();
            });
            assertThat(client.get(serve(() -> {})))
                    .as("ordinary code afterwards")
                    .isEqualTo(200);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"jdk", "okhttp", "netty"})
    void serverOutsideTheRunHoldsTheClock(String library) throws Exception {
        URI uri = serve(() -> new CountDownLatch(1).await(50, TimeUnit.MILLISECONDS));
        Client client = client(library);
        for (int run = 0; run < 2; run++) {
            VirtualTime.run(() -> {
                FutureTask<Integer> call = new FutureTask<>(() -> client.get(uri));
                start("caller", call::run);
                assertThat(call.get(1, TimeUnit.MILLISECONDS)).isEqualTo(200);
                assertThat(millis()).isZero();
            });
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void acceptAndReadLetTheClockMoveAndTimeOutByIt(boolean virtual) throws Exception {
        VirtualTime.run(() -> {
            try (ServerSocket server = new ServerSocket(0, 1, LOOPBACK.getAddress())) {
                server.setSoTimeout(5000);
                assertThatThrownBy(server::accept).isInstanceOf(SocketTimeoutException.class);
                server.setSoTimeout(0);
                Thread echo = start(virtual, "echo", () -> {
                    try (Socket peer = server.accept()) {
                        SECONDS.sleep(60);
                        peer.getInputStream().transferTo(peer.getOutputStream());
                    }
                });
                try (Socket client = new Socket(LOOPBACK.getAddress(), server.getLocalPort())) {
                    client.setSoTimeout(30_000);
                    assertThatThrownBy(client.getInputStream()::read).isInstanceOf(SocketTimeoutException.class);
                    client.setSoTimeout(31_000);
                    // Small writes in a row are what the system holds back.
                    for (int round = 0; round < 50; round++) {
                        client.getOutputStream().write(1);
                        client.getOutputStream().write(2);
                        assertThat(client.getInputStream().readNBytes(2)).containsExactly(1, 2);
                    }
                }
                echo.join();
                assertThat(seconds()).isEqualTo(65);
            }
        });
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void largeWriteWaitsForASleepingReaderAndClosingEndsAnAccept(boolean virtual) throws Exception {
        VirtualTime.run(() -> {
            ServerSocketChannel server = ServerSocketChannel.open().bind(LOOPBACK);
            FutureTask<Long> reading = new FutureTask<>(() -> {
                try (SocketChannel peer = server.accept()) {
                    SECONDS.sleep(600);
                    return peer.socket().getInputStream().transferTo(OutputStream.nullOutputStream());
                }
            });
            start(virtual, "reader", reading::run);
            try (Socket client =
                    new Socket(LOOPBACK.getAddress(), server.socket().getLocalPort())) {
                client.getOutputStream().write(new byte[20_000_000]);
            }
            assertThat(reading.get()).isEqualTo(20_000_000);
            FutureTask<Throwable> accepting = new FutureTask<>(() -> catchThrowable(server::accept));
            start(virtual, "acceptor", accepting::run);
            SECONDS.sleep(1);
            server.close();
            assertThat(accepting.get()).isInstanceOf(AsynchronousCloseException.class);
            assertThat(seconds()).isEqualTo(601);
        });
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void selectTimesOutByTheClockAndIsWoken(boolean virtual) throws Exception {
        VirtualTime.run(() -> {
            try (Selector selector = Selector.open()) {
                List<Long> times = new ArrayList<>();
                Thread loop = start(virtual, "loop", () -> {
                    for (long millis : List.of(100_000L, 0L)) {
                        selector.select(millis);
                        times.add(seconds());
                    }
                });
                SECONDS.sleep(150);
                selector.wakeup();
                loop.join();
                assertThat(times).containsExactly(100L, 150L);
            }
        });
    }
}
