package programs;

import static dev.fermata.Coroutines.*;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fermata.CoroutineName;
import dev.fermata.CoroutineScope;
import dev.fermata.CoroutineStart;
import dev.fermata.Job;
import dev.fermata.internal.World;
import dev.fermata.sync.Mutex;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.lang.reflect.Field;

/** A service with a coroutine that ticks and one that is stuck. It first yields as often as its argument says. It ends with its input, and to each line says whether it is being recorded. The line {@code cancel} ends the deadlock. */
public final class Ticker {
    private Ticker() {}

    public static void main(String[] arguments) throws IOException, ReflectiveOperationException {
        Mutex till = new Mutex("till");
        Job holder = CoroutineScope.GLOBAL.launch(CoroutineName.of("holder"), CoroutineStart.UNDISPATCHED, () -> {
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
        runBlocking(() -> {
            for (int yields = arguments.length == 0 ? 0 : Integer.parseInt(arguments[0]); yields > 0; yields--) {
                yieldNow();
            }
        });
        Field writer = World.class.getDeclaredField("eventWriter");
        writer.setAccessible(true);
        System.out.println("ready");
        BufferedReader in = new BufferedReader(new InputStreamReader(System.in, UTF_8));
        for (String line = in.readLine(); line != null; line = in.readLine()) {
            if (line.equals("cancel")) {
                holder.cancel();
            }
            System.out.println(writer.get(World.PROCESS) != null);
        }
    }
}
