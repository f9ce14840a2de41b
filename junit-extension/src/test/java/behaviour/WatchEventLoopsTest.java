package behaviour;

import static dev.fermata.Coroutines.withContext;
import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.Dispatchers;
import dev.fermata.junit.CoroutineTest;
import dev.fermata.junit.CoroutineTestOptions;
import dev.fermata.junit.WatchEventLoops;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;

class WatchEventLoopsTest {
    /** It outlives each test, as a server's does. */
    private static final EventLoopGroup LOOP = new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory());

    @AfterAll
    static void stopLoop() {
        LOOP.shutdownGracefully(0, 0, TimeUnit.SECONDS).syncUninterruptibly();
    }

    private static void sleepOnTheLoop() {
        LOOP.submit(() -> {
                    Thread.sleep(2);
                    return 1;
                })
                .syncUninterruptibly();
    }

    static class Samples {
        @Test
        void notWatched() {
            sleepOnTheLoop();
        }

        @Test
        @WatchEventLoops
        void sleeps() {
            sleepOnTheLoop();
        }

        @CoroutineTest
        @WatchEventLoops
        void sleepsForACoroutine() {
            withContext(Dispatchers.IO, () -> sleepOnTheLoop());
        }

        @Test
        @WatchEventLoops
        @CoroutineTestOptions(allowBlockingIn = "behaviour.WatchEventLoopsTest#sleepOnTheLoop")
        void allowed() {
            sleepOnTheLoop();
        }

        @Test
        @WatchEventLoops
        void waitsForTheLoopsTimer() {
            LOOP.schedule(() -> {}, 5, TimeUnit.MILLISECONDS).syncUninterruptibly();
        }
    }

    @RepeatedTest(2)
    void onlyTheWatchedTestsThatBlockTheLoopFail() {
        assertThat(Engine.failuresOf(Samples.class, 5))
                .containsOnlyKeys("sleeps", "sleepsForACoroutine")
                .allSatisfy((name, failure) -> assertThat(failure)
                        .hasMessageContainingAll(
                                "BLOCKING_CALL  Thread.sleep blocked multiThreadIoEventLoopGroup",
                                "at behaviour.WatchEventLoopsTest.lambda$sleepOnTheLoop",
                                "DefaultEventExecutorGroup"));
    }
}
