package servers;

import java.time.Duration;
import org.springframework.core.io.FileSystemResource;
import org.springframework.http.server.reactive.ReactorHttpHandlerAdapter;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import reactor.netty.http.server.HttpServer;

/** The shop on Spring WebFlux. */
public final class WebFluxShop {
    private WebFluxShop() {}

    public static void main(String[] arguments) throws Exception {
        Shop shop = new Shop();
        RouterFunction<ServerResponse> routes = RouterFunctions.route()
                .GET("/loop/{how}", request -> ServerResponse.ok().bodyValue(shop.work(request.pathVariable("how"))))
                .GET(
                        "/worker/{how}",
                        request -> Mono.delay(Duration.ofMillis(1))
                                .publishOn(Schedulers.boundedElastic())
                                .flatMap(tick -> ServerResponse.ok().bodyValue(shop.work(request.pathVariable("how")))))
                .GET("/catalog", request -> ServerResponse.ok().bodyValue(new FileSystemResource(shop.catalog)))
                .build();
        shop.load(
                HttpServer.create()
                        .host("127.0.0.1")
                        .port(0)
                        .handle(new ReactorHttpHandlerAdapter(RouterFunctions.toHttpHandler(routes)))
                        .bindNow()
                        .port(),
                arguments[0]);
    }
}
