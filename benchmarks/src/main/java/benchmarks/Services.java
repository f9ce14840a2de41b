package benchmarks;

import static java.nio.charset.StandardCharsets.US_ASCII;

import benchmarks.peers.KtorService;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntSupplier;
import org.springframework.http.server.reactive.ReactorHttpHandlerAdapter;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;
import reactor.netty.http.server.HttpServer;

/**
 * Servers on loopback whose handler does next to nothing, so that an agent's share is as large as it can be. The client is one thread with
 * raw sockets, in the same JVM, so it pays for the hooks too.
 */
public final class Services {
    private static final int CONNECTIONS = 16;
    private static final int ROUNDS = 10;
    private static final byte[] REQUEST = "GET /price/tea HTTP/1.1\r\nHost: shop\r\n\r\n".getBytes(US_ASCII);
    private static final String END_OF_ANSWER = "tea costs 3";

    private final List<Socket> connections = new ArrayList<>();
    private final byte[] buffer = new byte[1024];

    public void webFlux() throws IOException {
        load(Services::startWebFlux);
    }

    public void ktor() throws IOException {
        load(KtorService::start);
    }

    private static int startWebFlux() {
        return HttpServer.create()
                .host("127.0.0.1")
                .port(0)
                .handle(new ReactorHttpHandlerAdapter(RouterFunctions.toHttpHandler(RouterFunctions.route()
                        .GET(
                                "/price/{item}",
                                request -> ServerResponse.ok().bodyValue(request.pathVariable("item") + " costs 3"))
                        .build())))
                .bindNow()
                .port();
    }

    private void load(IntSupplier starting) throws IOException {
        if (connections.isEmpty()) {
            int port = starting.getAsInt();
            for (int i = 0; i < CONNECTIONS; i++) {
                connections.add(new Socket(InetAddress.getLoopbackAddress(), port));
            }
        }
        for (int round = 0; round < ROUNDS; round++) {
            for (Socket connection : connections) {
                connection.getOutputStream().write(REQUEST);
            }
            for (Socket connection : connections) {
                readAnswer(connection.getInputStream());
            }
        }
    }

    private void readAnswer(InputStream in) throws IOException {
        for (int length = 0; !new String(buffer, 0, length, US_ASCII).endsWith(END_OF_ANSWER); ) {
            int read = in.read(buffer, length, buffer.length - length);
            if (read <= 0) {
                throw new IOException("Not the answer: " + new String(buffer, 0, length, US_ASCII));
            }
            length += read;
        }
    }
}
