package example.shop;

import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.isActive;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.runBlocking;

import dev.fermata.CoroutineDispatcher;
import dev.fermata.CoroutineName;
import dev.fermata.CoroutineScope;
import dev.fermata.Dispatchers;
import dev.fermata.channels.Channel;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

/** Serves simulated customers for a few seconds, or with the argument {@code serve} for ten minutes. */
public final class ShopService {
    private static final int CHECKOUT_WORKERS = 4;

    private final Catalog catalog;
    private final Books books = new Books();
    private final Channel<Integer> orders = Channel.<Integer>buffered(4).named("orders");
    private final AtomicInteger pagesServed = new AtomicInteger();
    private final AtomicInteger ordersTaken = new AtomicInteger();
    private final AtomicInteger ordersFilled = new AtomicInteger();

    private ShopService(Catalog catalog) {
        this.catalog = catalog;
    }

    public static void main(String[] arguments) throws IOException {
        boolean serve = List.of(arguments).contains("serve");
        Path priceList = Files.writeString(Files.createTempFile("prices", ".txt"), "tea=4\ncake=6\n");
        priceList.toFile().deleteOnExit();
        ShopService shop = new ShopService(new Catalog(priceList));
        shop.open();
        System.out.println(
                "The shop is open, as process " + ProcessHandle.current().pid() + ".");
        runBlocking(() -> delay(serve ? Duration.ofMinutes(10) : Duration.ofSeconds(3)));
        System.out.printf(
                "It served %d pages and took %d orders, but filled %d. Why?%n",
                shop.pagesServed.get(), shop.ordersTaken.get(), shop.ordersFilled.get());
    }

    private void open() {
        CoroutineDispatcher storefront = Dispatchers.singleThread("storefront");
        CoroutineScope.GLOBAL.launch(CoroutineName.of("shop"), () -> {
            launch(storefront.plus(CoroutineName.of("storefront")), this::welcomeCustomers);
            launch(CoroutineName.of("checkout"), () -> {
                for (int i = 0; i < CHECKOUT_WORKERS; i++) {
                    launch(CoroutineName.of("cashier"), this::fillOrders);
                }
            });
            launch(CoroutineName.of("refunds"), this::handleRefunds);
        });
    }

    private void welcomeCustomers() {
        for (int number = 1; isActive(); number++) {
            boolean buys = number % 2 == 1;
            launch(CoroutineName.of("customer-" + number), () -> {
                int price = catalog.priceOf("tea");
                pagesServed.incrementAndGet();
                if (buys) {
                    ordersTaken.incrementAndGet();
                    orders.send(price);
                }
            });
            delay(30);
        }
    }

    private void fillOrders() {
        while (orders.receiveCatching().isSuccess()) {
            books.sell();
            ordersFilled.incrementAndGet();
        }
    }

    private void handleRefunds() {
        while (isActive()) {
            delay(200);
            books.refund();
        }
    }
}
