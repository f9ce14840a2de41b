package benchmarks.floors;

import benchmarks.FanOut;
import benchmarks.InTests;
import benchmarks.PingPong;
import benchmarks.Switches;
import org.openjdk.jmh.annotations.Benchmark;

/** As many starts and switches as each work needs, and nothing else. */
public class BareThreads {
    public int launches() {
        return BareLoop.run(InTests.LAUNCHES, 1);
    }

    public int switches() {
        return BareLoop.run(2, InTests.SWITCHES / 2);
    }

    public int smallTests() {
        int done = 0;
        for (int i = 0; i < InTests.TESTS; i++) {
            done += smallTest();
        }
        return done;
    }

    /** Returns one. As the real test does, it awaits two threads, one after the other. */
    @SuppressWarnings("ThreadPriorityCheck") // It is how a virtual thread gives way.
    static int smallTest() {
        BareLoop loop = new BareLoop();
        int[] resumed = {0};
        Runnable body = () -> {
            Thread.yield();
            resumed[0]++;
        };
        Thread first = loop.start(body);
        Thread second = loop.start(body);
        BareDriver.run(() -> loop.runUntilEndOf(first));
        BareDriver.run(() -> loop.runUntilEndOf(second));
        return resumed[0] / 2;
    }

    @Benchmark
    public int inRunBlocking() {
        return BareLoop.run(2, Switches.COUNT / 2);
    }

    @Benchmark
    public int pingPong() {
        return BareLoop.run(2, PingPong.ROUNDS) / 2;
    }

    @Benchmark
    public int fanOut() {
        return BareLoop.run(FanOut.TASKS, 1);
    }
}
