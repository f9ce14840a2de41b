package servers;

import io.vertx.core.Vertx;
import io.vertx.core.http.HttpServerRequest;

/** The shop on Vert.x. */
public final class VertxShop {
    private VertxShop() {}

    public static void main(String[] arguments) throws Exception {
        Shop shop = new Shop();
        Vertx vertx = Vertx.vertx();
        shop.load(
                vertx.createHttpServer()
                        .requestHandler(request -> answer(request, shop, vertx))
                        .listen(0, "127.0.0.1")
                        .await()
                        .actualPort(),
                arguments[0]);
    }

    private static void answer(HttpServerRequest request, Shop shop, Vertx vertx) {
        String how = request.path().substring(request.path().lastIndexOf('/') + 1);
        if (request.path().startsWith("/loop/")) {
            request.response().end(shop.work(how));
        } else if (request.path().startsWith("/worker/")) {
            vertx.executeBlocking(() -> shop.work(how), false)
                    .onSuccess(text -> request.response().end(text));
        } else {
            request.response().sendFile(shop.catalog.toString());
        }
    }
}
