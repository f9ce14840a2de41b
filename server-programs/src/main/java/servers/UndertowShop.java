package servers;

import io.undertow.Handlers;
import io.undertow.Undertow;
import io.undertow.server.HttpHandler;
import io.undertow.server.handlers.BlockingHandler;
import io.undertow.server.handlers.resource.PathResourceManager;
import java.net.InetSocketAddress;

/** The shop on Undertow. */
public final class UndertowShop {
    private UndertowShop() {}

    public static void main(String[] arguments) throws Exception {
        Shop shop = new Shop();
        HttpHandler work = exchange -> exchange.getResponseSender()
                .send(shop.work(exchange.getRelativePath().substring(1)));
        HttpHandler files = Handlers.resource(new PathResourceManager(shop.catalog.getParent()));
        Undertow server = Undertow.builder()
                .addHttpListener(0, "127.0.0.1")
                .setHandler(Handlers.path()
                        .addPrefixPath("/loop", work)
                        .addPrefixPath("/worker", new BlockingHandler(work))
                        .addExactPath("/catalog", exchange -> {
                            exchange.setRelativePath("/" + shop.catalog.getFileName());
                            files.handleRequest(exchange);
                        }))
                .build();
        server.start();
        shop.load(((InetSocketAddress) server.getListenerInfo().get(0).getAddress()).getPort(), arguments[0]);
    }
}
