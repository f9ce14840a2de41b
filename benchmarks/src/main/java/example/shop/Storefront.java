package example.shop;

import static dev.fermata.Coroutines.async;
import static dev.fermata.Coroutines.coroutineScope;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.runBlocking;
import static dev.fermata.Coroutines.withContext;

import dev.fermata.CloseableDispatcher;
import dev.fermata.Computation;
import dev.fermata.Dispatchers;
import dev.fermata.channels.Channel;
import dev.fermata.internal.util.Unchecked;
import dev.fermata.sync.Mutex;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** The demo shop's customers, as fast as they can be served. It is in the shop's package to reach its catalogue. */
@State(Scope.Benchmark)
public class Storefront {
    public static final int CUSTOMERS = 1_000;

    private final Path priceList =
            Unchecked.call(() -> Files.writeString(Files.createTempFile("prices", ".txt"), "tea=1\ncake=6\n"));
    private final Catalog catalog = new Catalog(priceList);
    private final CloseableDispatcher storefront = Dispatchers.singleThread("storefront");

    @SuppressWarnings("unused") // It only keeps the JIT from dropping the trace.
    private @Nullable Throwable latestTrace;

    @TearDown
    public void close() throws IOException {
        storefront.close();
        Files.delete(priceList);
    }

    private int serve(Computation<Integer, IOException> price) {
        Channel<Integer> orders = Channel.buffered(4);
        Mutex ledger = new Mutex("ledger");
        int[] takings = {0};
        runBlocking(() -> {
            for (int i = 0; i < 4; i++) {
                launch(Dispatchers.DEFAULT, () -> {
                    for (int order : orders) {
                        ledger.withLock(() -> {
                            takings[0] += order;
                        });
                    }
                });
            }
            async(
                            storefront,
                            () -> coroutineScope(() -> {
                                for (int i = 0; i < CUSTOMERS; i++) {
                                    launch(() -> orders.send(price.run()));
                                }
                                return true;
                            }))
                    .await();
            orders.close();
        });
        return takings[0];
    }

    @Benchmark
    public int repaired() {
        return serve(() -> withContext(Dispatchers.IO, () -> catalog.priceOf("tea")));
    }

    /** Every customer is a finding, for which the agent takes a stack trace. */
    @Benchmark
    public int withPlantedFault() {
        return serve(() -> catalog.priceOf("tea"));
    }

    /** A floor: whatever tells one blocking call from another must look at its stack. This takes a trace, and never reads it. */
    @Benchmark
    public int withBareTraces() {
        return serve(() -> {
            latestTrace = new Throwable();
            return catalog.priceOf("tea");
        });
    }
}
