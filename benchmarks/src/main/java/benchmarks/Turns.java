package benchmarks;

import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.yieldNow;

/** Two coroutines that yield to each other. */
final class Turns {
    private Turns() {}

    /** Launches them on the caller's dispatcher, which must run one at a time. */
    static void take(int count, int[] done) {
        for (int each = 0; each < 2; each++) {
            launch(() -> {
                for (int i = 0; i < count / 2; i++) {
                    yieldNow();
                    done[0]++;
                }
            });
        }
    }
}
