package behaviour;

import static behaviour.TestThreads.joinAll;
import static behaviour.TestThreads.start;
import static behaviour.TestThreads.warningsOf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.fermata.Action;
import dev.fermata.Coroutines;
import dev.fermata.Dispatchers;
import dev.fermata.junit.ExploreSchedules;
import dev.fermata.test.CoroutineTests;
import dev.fermata.test.TestOptions;
import dev.fermata.test.VirtualTime;
import io.netty.util.collection.IntObjectHashMap;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.StampedLock;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class ExploringThreadsTest {
    private static final TestOptions EXPLORING = TestOptions.defaults().exploring(50);

    static final class Counter {
        private int value;

        void increment() {
            value++;
        }

        synchronized void incrementLocked() {
            value++;
        }
    }

    static final class Name {
        private int hash;

        int hash() {
            int known = hash;
            if (known == 0) {
                known = 42;
                hash = known;
            }
            return known;
        }
    }

    private static void twice(Action<?> work) throws InterruptedException {
        joinAll(start("first", work), start("second", work));
    }

    private static void count(boolean locked) throws InterruptedException {
        Counter counter = new Counter();
        twice(locked ? counter::incrementLocked : counter::increment);
        assertEquals(2, counter.value);
    }

    private static String reportOf(TestOptions options, Action<?> body) {
        return catchThrowableOfType(AssertionError.class, () -> VirtualTime.run(options, body))
                .getMessage();
    }

    private static String scheduleIn(String report) {
        return report.substring(report.lastIndexOf("v2:"));
    }

    @Test
    void lostUpdateIsShownInColumnsWithItsValuesInFifteenLines() {
        String report = reportOf(EXPLORING, () -> count(false));
        assertThat(report.lines()).hasSizeLessThanOrEqualTo(15);
        assertThat(report.replaceAll(" +", " ").replaceAll("ExploringThreadsTest.java:\\d+", "L"))
                .containsSubsequence(
                        "with 1 switch",
                        "expected: <2> but was: <1>",
                        "DATA_RACE Counter.value",
                        "Counter.increment(L) < behaviour.TestThreads",
                        "Counter.increment(L) < behaviour.TestThreads",
                        """
                        | first | second | main |
                        | read value: 0 | | | L
                        | | read value: 0 | | L <- switch: first stops at L
                        | | write value: 1 | | L
                        | write value: 1 | | | L
                        | | | read value: 1 | L
                        Replay it with -Dfermata.replay=v2:""");
    }

    @Test
    void replayPrintsTheSameAndSaysIfItNoLongerFits() {
        String report = reportOf(EXPLORING, () -> count(false));
        TestOptions replaying = TestOptions.defaults().replaying(scheduleIn(report));
        assertThat(reportOf(replaying, () -> count(false))).endsWith(report.substring(report.indexOf("| first")));
        assertThat(reportOf(replaying, () -> count(true)))
                .contains("no longer fits the code", "The run has passed without it");
        assertThatThrownBy(() -> CoroutineTests.runTest(replaying, test -> {}))
                .hasMessageContaining("includes its threads");
        assertThatThrownBy(() -> EXPLORING.replaying("v2:1.2")).hasMessageContaining("is not a schedule");
    }

    @Test
    void raceFailsATestWhoseAssertionsHoldUnlessItsFieldIsAllowed() throws InterruptedException {
        Action<InterruptedException> hashing = () -> {
            Name name = new Name();
            twice(() -> assertEquals(42, name.hash()));
        };
        assertThat(reportOf(EXPLORING, hashing))
                .contains(
                        "DATA_RACE  Name.hash",
                        "written by first",
                        "read by second",
                        "allowRaceOn=behaviour.ExploringThreadsTest$Name#hash");
        VirtualTime.run(EXPLORING.allowingRaceOn("behaviour.ExploringThreadsTest$Name#hash"), hashing);
    }

    @Test
    void raceInsideALibraryIsQuietUnlessAskedFor() throws InterruptedException {
        Action<InterruptedException> sharing = () -> {
            IntObjectHashMap<String> map = new IntObjectHashMap<>();
            twice(() -> map.put(1, "one"));
        };
        VirtualTime.run(EXPLORING, sharing);
        assertThat(reportOf(EXPLORING.reportingRacesIn("io.netty."), sharing))
                .contains("DATA_RACE", "IntObjectHashMap.put");
    }

    @Test
    void schedulerSwitchesInsideASharedCollection() {
        assertThat(reportOf(EXPLORING.allowingRaceOn(getClass().getName() + "#*"), () -> {
                    List<Integer> list = new ArrayList<>(8);
                    twice(() -> list.add(1));
                    assertEquals(2, list.size());
                }))
                .contains("expected: <2> but was: <1>", "ArrayList.add", "write size: 1")
                .doesNotContain("DATA_RACE");
    }

    @Test
    void collectionThatOnlyTheJdkCallsIsWatchedToo() {
        assertThat(reportOf(EXPLORING, () -> {
                    Set<String> names = new HashSet<>();
                    CompletableFuture<String> name = CompletableFuture.completedFuture("tea");
                    CompletableFuture.allOf(name.thenAcceptAsync(names::add), name.thenAcceptAsync(names::add))
                            .join();
                }))
                .contains("DATA_RACE  A shared HashMap");
    }

    @Test
    void mapIsWatchedAfterItHasCalledBack() {
        assertThat(reportOf(EXPLORING, () -> {
                    Map<Name, Integer> map = new TreeMap<>(Comparator.comparing(name -> name.hash));
                    map.put(new Name(), 0);
                    twice(() -> {
                        Name name = new Name();
                        name.hash = Thread.currentThread().getName().length();
                        map.put(name, 1);
                    });
                    assertThat(map).isNotEmpty();
                }))
                .contains("DATA_RACE  A shared TreeMap");
    }

    @Test
    void workThatOneThreadCouldDoAloneIsSharedOut() {
        assertThat(reportOf(EXPLORING, () -> {
                    Counter counter = new Counter();
                    IntStream.range(0, 8).parallel().forEach(i -> counter.increment());
                }))
                .contains("DATA_RACE  Counter.value");
    }

    @Test
    void optimisticReadThatIsNotValidatedIsTorn() {
        assertThat(reportOf(TestOptions.defaults().exploring(500), () -> {
                    StampedLock lock = new StampedLock();
                    int[] pair = new int[2];
                    Thread writer = start("writer", () -> {
                        long stamp = lock.writeLock();
                        pair[0] = 1;
                        pair[1] = 1;
                        lock.unlockWrite(stamp);
                    });
                    if (lock.tryOptimisticRead() != 0) {
                        assertEquals(pair[0], pair[1]);
                    }
                    writer.join();
                }))
                .contains("expected: <0> but was: <1>");
    }

    @Test
    @Tag("slow")
    void pollingForALostSignalFailsLongBeforeTheTimeLimit() {
        assertThat(reportOf(EXPLORING, () -> {
                    AtomicBoolean ready = new AtomicBoolean();
                    start("signaller", () -> ready.set(true));
                    ready.set(false);
                    while (!ready.get()) {
                        Thread.sleep(10);
                    }
                }))
                .contains("with 1 switch", "The test does not end");
    }

    @Test
    void threadThatDiesUnderSomeOrderFailsTheSearch() {
        assertThat(reportOf(EXPLORING, () -> {
                    Queue<Integer> queue = new ConcurrentLinkedQueue<>(List.of(1));
                    twice(() -> {
                        if (!queue.isEmpty()) {
                            queue.remove();
                        }
                    });
                }))
                .contains("UNCAUGHT_FAILURE", "NoSuchElementException", "ConcurrentLinkedQueue.isEmpty: false");
    }

    @Test
    void searchThatFindsNothingCountsItsSchedulesAndTakesARangeOfSeeds() {
        assertThat(warningsOf(() -> VirtualTime.run(EXPLORING, () -> {})))
                .contains("no failure in 50 schedules, 1 distinct");
        System.setProperty("fermata.seeds", "1000..1019");
        try {
            assertThat(warningsOf(() -> VirtualTime.run(EXPLORING, () -> count(true))))
                    .containsPattern("no failure in 21 schedules, ([2-9]|\\d\\d) distinct");
        } finally {
            System.clearProperty("fermata.seeds");
        }
    }

    static class Annotated {
        private final Counter counter = new Counter();
        private ExecutorService pool;

        @BeforeEach
        void open() {
            pool = Executors.newFixedThreadPool(2);
        }

        @AfterEach
        void close() {
            pool.shutdown();
        }

        private void add(Runnable increment) throws Exception {
            Future<?> task = pool.submit(increment);
            Coroutines.launch(Dispatchers.DEFAULT, increment::run).join();
            task.get();
            assertEquals(2, counter.value);
        }

        @ExploreSchedules(value = 30, includeThreads = true)
        void racy() throws Exception {
            add(counter::increment);
        }

        @ExploreSchedules(value = 30, includeThreads = true)
        void sound() throws Exception {
            add(counter::incrementLocked);
        }
    }

    @Test
    void oneAnnotationExploresThreadsAndCoroutinesTogether() {
        assertThat(Engine.run(Annotated.class).stream().filter(outcome -> !outcome.passed()))
                .singleElement()
                .satisfies(outcome -> assertThat(outcome.failure())
                        .hasMessageContainingAll(
                                "but was: <1>", "DATA_RACE  Counter.value", "pool-thread-1", "| coroutine", "v2:"));
    }
}
