package orders;

import static dev.fermata.Coroutines.coroutineScope;
import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.launch;

import dev.fermata.Dispatchers;
import java.util.stream.IntStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Service;

@Service
public class Orders {
    private static final Logger LOG = LoggerFactory.getLogger(Orders.class);

    public void confirm() {
        delay(3_600_000);
    }

    /** It blocks a dispatcher, in its sleep and in any appender that writes to a file. */
    public void payAll(int count) {
        coroutineScope(() -> IntStream.rangeClosed(1, count)
                .forEach(order -> launch(Dispatchers.DEFAULT, () -> {
                    Thread.sleep(1);
                    LOG.info("order {} paid", order);
                })));
    }
}
