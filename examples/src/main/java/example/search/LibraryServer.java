package example.search;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;

/** A slow server on loopback. The first search for "fail" goes wrong, so that there is something to retry. */
public final class LibraryServer implements AutoCloseable {
    private static final long LATENCY_MILLIS = 400;
    private static final List<String> TITLES = List.of(
            "Emma",
            "Persuasion",
            "Middlemarch",
            "Moby-Dick",
            "Jane Eyre",
            "Mansfield Park",
            "The Time Machine",
            "Frankenstein");
    private static final List<String> AUTHORS = List.of(
            "Jane Austen", "George Eliot", "Herman Melville", "Charlotte Brontë", "H. G. Wells", "Mary Shelley");

    private final HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    private final ScheduledExecutorService replies = Executors.newSingleThreadScheduledExecutor();
    private final ObjectMapper json = new ObjectMapper();
    private final AtomicBoolean hasFailed = new AtomicBoolean();

    public LibraryServer() throws IOException {
        server.createContext("/titles", exchange -> replyLater(exchange, TITLES));
        server.createContext("/authors", exchange -> replyLater(exchange, AUTHORS));
        server.start();
    }

    public String url() {
        return "http://" + server.getAddress().getAddress().getHostAddress().replaceFirst(".*:.*", "[$0]") + ":"
                + server.getAddress().getPort() + "/";
    }

    @SuppressWarnings("FutureReturnValueIgnored") // A reply fails when the client has hung up, which is its right.
    private void replyLater(HttpExchange exchange, List<String> shelf) {
        String query = java.net.URLDecoder.decode(
                        requireNonNullElse(exchange.getRequestURI().getRawQuery(), "")
                                .replaceFirst("^q=", ""),
                        UTF_8)
                .toLowerCase(Locale.ROOT);
        replies.schedule(
                () -> {
                    try (exchange) {
                        boolean fails = query.equals("fail") && !hasFailed.getAndSet(true);
                        byte[] body = json.writeValueAsBytes(shelf.stream()
                                .filter(each -> each.toLowerCase(Locale.ROOT).contains(query))
                                .toList());
                        exchange.sendResponseHeaders(fails ? 503 : 200, body.length);
                        exchange.getResponseBody().write(body);
                        return true;
                    }
                },
                LATENCY_MILLIS,
                TimeUnit.MILLISECONDS);
    }

    @Override
    public void close() {
        server.stop(0);
        replies.shutdownNow();
    }
}
