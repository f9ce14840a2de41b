package orders;

import static dev.fermata.Coroutines.runBlocking;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;

@SpringBootApplication
public class OrdersApplication {
    public static void main(String[] arguments) {
        try (var context = SpringApplication.run(OrdersApplication.class, arguments)) {
            runBlocking(() -> context.getBean(Orders.class).payAll(3));
        }
    }
}
