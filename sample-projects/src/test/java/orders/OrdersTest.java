package orders;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.fermata.junit.CoroutineTest;
import dev.fermata.test.TestScope;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;

@SpringBootTest
class OrdersTest {
    @Autowired
    Orders orders;

    @CoroutineTest
    void anHourTakesNoTime(TestScope test) {
        orders.confirm();
        assertEquals(3_600_000, test.currentTime());
    }

    @CoroutineTest
    void sleepingIsFoundOut() {
        orders.payAll(1);
    }
}
