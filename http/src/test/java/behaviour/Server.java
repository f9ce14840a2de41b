package behaviour;

import dev.fermata.CompletableDeferred;
import java.io.IOException;
import java.net.InetAddress;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Stream;
import mockwebserver3.MockResponse;
import mockwebserver3.MockWebServer;
import okhttp3.Call;
import okhttp3.Dispatcher;
import okhttp3.EventListener;
import okhttp3.Interceptor;
import okhttp3.OkHttpClient;
import okhttp3.Request;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;

/** A server on loopback and a client for it, for one test. */
abstract class Server {
    final MockWebServer server = new MockWebServer();
    final CompletableDeferred<Boolean> headersArrived = CompletableDeferred.create();
    final CompletableFuture<Boolean> connectionReleased = new CompletableFuture<>();
    final ExecutorService threads = Executors.newCachedThreadPool(task -> {
        Thread thread = new Thread(task);
        // OkHttp throws an interceptor's exception on its own thread too, after it has told the callback.
        thread.setUncaughtExceptionHandler((same, reported) -> {});
        return thread;
    });
    final OkHttpClient client = new OkHttpClient.Builder()
            .retryOnConnectionFailure(false)
            .dispatcher(new Dispatcher(threads))
            .eventListener(new EventListener() {
                @Override
                public void responseHeadersEnd(Call call, okhttp3.Response response) {
                    headersArrived.complete(true);
                }

                @Override
                public void connectionReleased(Call call, okhttp3.Connection connection) {
                    connectionReleased.complete(true);
                }
            })
            .build();

    @BeforeEach
    void start() throws IOException {
        server.start(InetAddress.getLoopbackAddress(), 0);
    }

    @AfterEach
    void stop() {
        server.close();
        threads.shutdown();
    }

    static MockResponse.Builder reply(int status, String body) {
        return new MockResponse.Builder().code(status).body(body);
    }

    /** A reply whose connection breaks in the middle of its body. */
    static MockResponse.Builder cutOff() {
        return reply(200, "{\"name\":\"" + "x".repeat(100))
                .onResponseBody(mockwebserver3.SocketEffect.ShutdownConnection.INSTANCE);
    }

    /** A reply whose body stops coming, until the client gives up. */
    static MockResponse.Builder stalled() {
        return reply(200, "start").setHeader("Content-Length", 1000);
    }

    void enqueue(MockResponse.Builder... replies) {
        Stream.of(replies).forEach(reply -> server.enqueue(reply.build()));
    }

    OkHttpClient clientWith(Interceptor interceptor) {
        return client.newBuilder().addInterceptor(interceptor).build();
    }

    Request.Builder request() {
        return new Request.Builder().url(server.url("/thing?key=secret"));
    }

    Call get() {
        return client.newCall(request().build());
    }
}
