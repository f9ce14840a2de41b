package example.shop;

import static dev.fermata.Coroutines.delay;

import dev.fermata.sync.Mutex;
import java.time.Duration;

/** The stock and the ledger, each under a lock of its own. */
final class Books {
    private static final Duration DATABASE_CALL = Duration.ofMillis(40);

    private final Mutex stock = new Mutex("stock");
    private final Mutex ledger = new Mutex("ledger");

    void sell() {
        stock.withLock(() -> {
            delay(DATABASE_CALL);
            ledger.withLock(() -> delay(DATABASE_CALL));
        });
    }

    /** The second planted fault: it takes the two locks in the opposite order to a sale. */
    void refund() {
        ledger.withLock(() -> {
            delay(DATABASE_CALL);
            stock.withLock(() -> delay(DATABASE_CALL));
        });
    }
}
