package benchmarks.programs;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.lang.reflect.Method;
import org.openjdk.jmh.annotations.TearDown;

/** Given a benchmark's class and method, repeats it for as many milliseconds as each line of input says, and prints its mean time. */
public final class Repeater {
    public static final String ANSWER = "took ";

    private Repeater() {}

    public static void main(String[] arguments) throws IOException, ReflectiveOperationException {
        Class<?> type = Class.forName(arguments[0]);
        Object benchmark = type.getConstructor().newInstance();
        Method work = type.getMethod(arguments[1]);
        BufferedReader orders = new BufferedReader(new InputStreamReader(System.in, UTF_8));
        for (String line = orders.readLine(); line != null; line = orders.readLine()) {
            long wanted = Long.parseLong(line);
            long start = System.nanoTime();
            int times = 0;
            double millis;
            do {
                work.invoke(benchmark);
                times++;
                millis = (System.nanoTime() - start) / 1e6;
            } while (millis < wanted);
            System.out.println(ANSWER + millis / times);
        }
        for (Method method : type.getMethods()) {
            if (method.isAnnotationPresent(TearDown.class)) {
                method.invoke(benchmark);
            }
        }
        // A server's threads would keep the JVM alive.
        System.exit(0);
    }
}
