package modular;

import static dev.fermata.Coroutines.runBlocking;

import dev.fermata.Dispatchers;
import dev.fermata.flow.Flow;

/** A program that needs the runtime alone. */
public final class Squares {
    private Squares() {}

    public static void main(String[] arguments) {
        int sum = runBlocking(() ->
                Flow.of(1, 2, 3).map(n -> n * n).flowOn(Dispatchers.DEFAULT).reduce(Integer::sum));
        System.out.println(sum + " from " + Flow.class.getModule().getName());
    }
}
