package programs;

import static dev.fermata.Coroutines.*;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fermata.CoroutineName;
import dev.fermata.CoroutineScope;
import dev.fermata.CoroutineStart;
import dev.fermata.internal.World;
import dev.fermata.sync.Mutex;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.lang.reflect.Field;

/** A service with a coroutine that ticks and one that is stuck. It ends with its input, and to each line says whether it is being recorded. */
public final class Ticker {
    private Ticker() {}

    public static void main(String[] arguments) throws IOException, ReflectiveOperationException {
        Mutex till = new Mutex("till");
        CoroutineScope.GLOBAL.launch(CoroutineName.of("holder"), CoroutineStart.UNDISPATCHED, () -> {
            till.lock();
            launch(CoroutineName.of("stuck"), CoroutineStart.UNDISPATCHED, () -> {
                till.lock(); // stuck
            });
        });
        CoroutineScope.GLOBAL.launch(CoroutineName.of("ticker"), () -> {
            while (isActive()) {
                delay(5); // tick
            }
        });
        Field writer = World.class.getDeclaredField("eventWriter");
        writer.setAccessible(true);
        System.out.println("ready");
        BufferedReader in = new BufferedReader(new InputStreamReader(System.in, UTF_8));
        while (in.readLine() != null) {
            System.out.println(writer.get(World.PROCESS) != null);
        }
    }
}
