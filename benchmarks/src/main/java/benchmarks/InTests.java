package benchmarks;

import static dev.fermata.Coroutines.async;
import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.test.CoroutineTests.runTest;

import benchmarks.peers.Kotlinx;
import dev.fermata.Deferred;

/** Work inside {@code runTest}. */
public class InTests {
    public static final int LAUNCHES = 100_000;
    public static final int SWITCHES = 200_000;
    public static final int TESTS = 5_000;

    public int launches() {
        int[] done = {0};
        runTest(test -> {
            for (int i = 0; i < LAUNCHES; i++) {
                launch(() -> {
                    delay(1000);
                    done[0]++;
                });
            }
        });
        return done[0];
    }

    public int launchesInKotlinx() {
        return Kotlinx.launchesInATest(LAUNCHES);
    }

    public int switches() {
        int[] done = {0};
        runTest(test -> Turns.take(SWITCHES, done));
        return done[0];
    }

    public int switchesInKotlinx() {
        return Kotlinx.switchesInATest(SWITCHES);
    }

    public int smallTests() {
        int[] done = {0};
        for (int i = 0; i < TESTS; i++) {
            runTest(test -> done[0] += smallTest());
        }
        return done[0];
    }

    /** Returns one. */
    static int smallTest() {
        Deferred<Integer> first = async(() -> {
            delay(1000);
            return 1;
        });
        Deferred<Integer> second = async(() -> {
            delay(2000);
            return 0;
        });
        return first.await() + second.await();
    }

    public int smallTestsInKotlinx() {
        return Kotlinx.smallTests(TESTS);
    }
}
