package behaviour;

import static dev.fermata.Coroutines.*;
import static dev.fermata.test.CoroutineTests.runTest;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.fermata.CoroutineName;
import dev.fermata.Dispatchers;
import dev.fermata.Job;
import dev.fermata.channels.Channel;
import dev.fermata.junit.CoroutineTest;
import dev.fermata.junit.CoroutineTestOptions;
import dev.fermata.junit.VirtualTimeTest;
import dev.fermata.probes.internal.timeline.Lane;
import dev.fermata.probes.internal.timeline.Mark;
import dev.fermata.probes.internal.timeline.Origin;
import dev.fermata.probes.internal.timeline.Span;
import dev.fermata.probes.internal.timeline.Timeline;
import dev.fermata.probes.internal.timeline.format.TraceReader;
import dev.fermata.sync.Mutex;
import dev.fermata.test.TestOptions;
import dev.fermata.test.VirtualTime;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.lang.reflect.Proxy;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What the timeline of a test says, and when there is one. */
class TimelinesTest {
    private static final TestOptions ALWAYS = TestOptions.defaults().writingTimeline();

    @TempDir
    Path folder;

    private String usualFolder;

    @BeforeEach
    void reportHere() {
        usualFolder = System.getProperty("fermata.reportsDir", "");
        System.setProperty("fermata.reportsDir", folder.toString());
    }

    @AfterEach
    void reportAsUsual() {
        System.setProperty("fermata.reportsDir", usualFolder);
        System.clearProperty("fermata.testTimelines");
    }

    private List<Path> files(String suffix) throws IOException {
        try (Stream<Path> files = Files.list(folder)) {
            return files.filter(file -> file.toString().endsWith(suffix)).toList();
        }
    }

    private Timeline timeline() throws IOException {
        assertThat(files(".timeline.json")).hasSize(1);
        return TraceReader.read(files(".timeline.json").get(0));
    }

    private static long idOf(Timeline timeline, String name) {
        return timeline.lanes().stream()
                .filter(lane -> plain(lane.label()).equals(name))
                .findFirst()
                .orElseThrow()
                .id();
    }

    private static String plain(String text) {
        return text.replaceAll("#\\d+", "");
    }

    private static String by(Origin origin) {
        return origin == null ? "" : " by " + plain(origin.label());
    }

    /** The lane's waits, with their virtual milliseconds. */
    private static List<String> waitsOf(Timeline timeline, String name) {
        return spansOf(timeline, name)
                .filter(span -> span.activity() == Span.Activity.SUSPENDED || span.activity() == Span.Activity.BLOCKED)
                .map(span -> span.start().nanos() / 1_000_000 + "-"
                        + (span.unfinished() ? "" : span.end().nanos() / 1_000_000) + " " + span.activity() + " "
                        + plain(String.valueOf(span.detail())) + by(span.wokenBy()))
                .toList();
    }

    private static Stream<Span> spansOf(Timeline timeline, String name) {
        long id = idOf(timeline, name);
        return timeline.spans().stream().filter(span -> span.laneId() == id);
    }

    private static List<String> marksOf(Timeline timeline, String name) {
        Long id = idOf(timeline, name);
        return timeline.marks().stream()
                .filter(mark -> id.equals(mark.laneId()))
                .map(mark -> (mark.at().nanos() / 1_000_000 + " " + mark.kind() + " " + plain(mark.text())).strip()
                        + by(mark.by()))
                .toList();
    }

    @Test
    void tellsWhoWaitedForWhatAndWhoEndedTheWait() throws IOException {
        runTest(ALWAYS, test -> {
            Channel<String> orders = Channel.<String>rendezvous().named("orders");
            Job cook = launch(CoroutineName.of("cook"), () -> {
                orders.receive();
                withContext(Dispatchers.DEFAULT, () -> delay(ofSeconds(2)));
            });
            launch(CoroutineName.of("guest"), () -> {
                delay(ofSeconds(1));
                orders.send("tea");
            });
            cook.join();
        });

        Timeline timeline = timeline();
        assertThat(timeline.header().virtualTime()).isTrue();
        assertThat(timeline.header().end().nanos()).isEqualTo(3_000_000_000L);
        assertThat(waitsOf(timeline, "cook"))
                .containsExactly(
                        "0-1000 SUSPENDED an element of Channel(orders) by guest",
                        "1000-3000 SUSPENDED a delay of 2 s by the clock");
        assertThat(waitsOf(timeline, "test")).containsExactly("0-3000 SUSPENDED cook by cook");
        assertThat(marksOf(timeline, "cook"))
                .containsExactly(
                        "0 LAUNCH by test",
                        "1000 DISPATCHER_CHANGE Default",
                        "3000 DISPATCHER_CHANGE Test",
                        "3000 END completed");
        assertThat(spansOf(timeline, "cook").filter(span -> span.waitKind() != null))
                .allSatisfy(span -> assertThat(span.line()).contains("TimelinesTest.java:"));
        assertThat(timeline.lanes())
                .filteredOn(lane -> lane.parentId() != null)
                .extracting(Lane::parentId)
                .containsOnly(idOf(timeline, "test"));
    }

    @Test
    void tellsWhoCancelledAndWhy() throws IOException {
        runTest(ALWAYS, test -> {
            Job poller = launch(CoroutineName.of("poller"), () -> coroutineScope(() -> delay(ofSeconds(9))));
            launch(
                    CoroutineName.of("slow"),
                    () -> withTimeoutOrNull(
                            ofSeconds(1),
                            () -> async(CoroutineName.of("part"), () -> {
                                        delay(ofSeconds(9));
                                        return 1;
                                    })
                                    .await()));
            assertThatThrownBy(() -> coroutineScope(() -> {
                        launch(CoroutineName.of("sibling"), () -> delay(ofSeconds(9)));
                        launch(CoroutineName.of("broken"), () -> {
                            delay(ofSeconds(2));
                            throw new IOException("no <tea>");
                        });
                    }))
                    .hasMessage("no <tea>");
            poller.cancel();
        });

        Timeline timeline = timeline();
        assertThat(marksOf(timeline, "poller"))
                .containsExactly(
                        "0 LAUNCH by test", "2000 CANCELLATION poller was cancelled by test", "2000 END cancelled");
        assertThat(waitsOf(timeline, "part")).containsExactly("0-1000 SUSPENDED a delay of 9 s by the clock");
        assertThat(marksOf(timeline, "part").get(1)).matches("1000 CANCELLATION Timed out.* by the clock");
        assertThat(marksOf(timeline, "broken")).contains("2000 FAILURE java.io.IOException: no <tea>");
        assertThat(marksOf(timeline, "sibling").get(1)).matches("2000 CANCELLATION .*IOException: no <tea> by broken");
        assertThat(timeline.marks())
                .filteredOn(
                        mark -> mark.kind() == Mark.Kind.FAILURE || mark.text().endsWith(" was cancelled"))
                .hasSize(2)
                .allSatisfy(mark -> assertThat(mark.line()).contains("TimelinesTest.java:"));
    }

    @Test
    void waitThatOutlastsACancellationIsEndedByTheClock() throws IOException {
        runTest(ALWAYS, test -> {
            Job worker = launch(CoroutineName.of("worker"), () -> nonCancellable(() -> delay(1000)));
            delay(10);
            worker.cancel();
        });
        assertThat(waitsOf(timeline(), "worker")).containsExactly("0-1000 SUSPENDED a delay of 1 s by the clock");
    }

    @Test
    void messageThatThrowsChangesNothing() throws IOException {
        RuntimeException odd = new RuntimeException() {
            @Override
            public String getMessage() {
                throw new AssertionError("not implemented");
            }
        };
        runTest(
                ALWAYS,
                test -> assertThat(catchThrowable(() -> coroutineScope(() -> {
                                    launch(CoroutineName.of("child"), () -> {
                                        throw odd;
                                    });
                                }))
                                == odd)
                        .isTrue());
        assertThat(marksOf(timeline(), "child"))
                .contains("0 FAILURE " + odd.getClass().getName());
    }

    @Test
    void keepsNoClassLoaderThatHasSuspended() {
        runTest(test -> {
            WeakReference<ClassLoader> loader = loaderOfProxyThatDelays();
            System.gc();
            assertThat(loader.get()).isNull();
            assertThat(test.currentTime()).isEqualTo(1000);
        });
    }

    /** It delays so often that some of its stacks are read at once, and some are kept unread. */
    private static WeakReference<ClassLoader> loaderOfProxyThatDelays() {
        ClassLoader loader = new ClassLoader(null) {};
        Runnable plugin = (Runnable)
                Proxy.newProxyInstance(loader, new Class<?>[] {Runnable.class}, (proxy, method, arguments) -> {
                    delay(1);
                    return null;
                });
        IntStream.range(0, 1000).forEach(i -> plugin.run());
        return new WeakReference<>(loader);
    }

    @Test
    void tellsOfThreadsToo() throws Exception {
        VirtualTime.run(ALWAYS, () -> {
            Object till = new Object();
            CountDownLatch paid = new CountDownLatch(1);
            ExecutorService pool = Executors.newSingleThreadExecutor(task -> new Thread(task, "cashier"));
            Thread customer = new Thread(
                    () -> {
                        synchronized (till) {
                            paid.countDown();
                        }
                    },
                    "customer");
            Future<?> counted = pool.submit(() -> {
                synchronized (till) {
                    Thread.sleep(2000);
                }
                return null;
            });
            customer.start();
            paid.await();
            counted.get();
            Thread.sleep(1000);
            pool.shutdown();
        });

        Timeline timeline = timeline();
        String self = Thread.currentThread().getName();
        assertThat(waitsOf(timeline, "cashier"))
                .containsExactly("0-2000 SUSPENDED a sleep of 2 s by the clock", "2000-3000 SUSPENDED work by " + self);
        assertThat(waitsOf(timeline, "customer")).containsExactly("0-2000 BLOCKED the monitor of Object by cashier");
        assertThat(waitsOf(timeline, self).get(0)).matches("0-2000 SUSPENDED .*CountDownLatch by customer");
        assertThat(marksOf(timeline, "customer")).containsExactly("0 LAUNCH by " + self, "2000 END completed");
    }

    @Test
    void hangHasItsDeadlockWhereTheWaitBegan() throws IOException {
        Throwable failure = catchThrowable(() -> runTest(test -> {
            Mutex left = new Mutex("left");
            Mutex right = new Mutex("right");
            launch(
                    CoroutineName.of("one"),
                    () -> left.withLock(() -> {
                        delay(1000);
                        right.withLock(() -> {});
                    }));
            launch(
                    CoroutineName.of("two"),
                    () -> right.withLock(() -> {
                        delay(1000);
                        left.withLock(() -> {});
                    }));
        }));

        assertThat(failure).hasMessageContaining("\nTimeline: " + files(".html").get(0) + "\n");
        Timeline timeline = timeline();
        Span last = spansOf(timeline, "one").reduce((first, second) -> second).orElseThrow();
        assertThat(waitsOf(timeline, "one")).endsWith("1000- SUSPENDED Mutex(right)");
        assertThat(last.awaitedLaneIds()).containsExactly(idOf(timeline, "two"));
        assertThat(last.line()).contains("TimelinesTest.java:");
        assertThat(timeline.marks())
                .noneMatch(mark -> mark.kind() == Mark.Kind.CANCELLATION)
                .filteredOn(mark -> mark.finding() != null)
                .singleElement()
                .satisfies(mark -> assertThat(mark.finding().kind()).isEqualTo("DEADLOCK"))
                .satisfies(mark -> assertThat(timeline.spans())
                        .anyMatch(span -> span.unfinished() && span.start().equals(mark.at())));
    }

    static class Samples {
        @CoroutineTest
        void isWrong() {
            delay(1000);
            assertEquals(1, 2);
        }

        @CoroutineTest
        void blocks() {
            launch(Dispatchers.MAIN.plus(CoroutineName.of("screen")), () -> Thread.sleep(2));
        }

        @VirtualTimeTest
        void throwsOnAThread() throws InterruptedException {
            Thread.sleep(1000);
            throw new IllegalStateException("broken");
        }

        @CoroutineTest
        void passes() {
            delay(1000);
        }

        @CoroutineTest
        void isSkipped() {
            assumeTrue(false);
        }

        @CoroutineTest
        @CoroutineTestOptions(timeline = true)
        void passesAndAsks() {
            delay(1000);
        }
    }

    @Test
    void failingTestsLeaveAPageAndSayWhere() throws IOException {
        Map<String, Throwable> failures = Engine.failuresOf(Samples.class, 6);

        assertThat(files(".html"))
                .extracting(file -> file.getFileName().toString().replaceAll(".*Samples.|.html", ""))
                .containsExactlyInAnyOrder("isWrong", "blocks", "throwsOnAThread", "passesAndAsks");
        assertThat(failures.get("isWrong")).hasMessage("expected: <1> but was: <2>");
        for (String test : List.of("isWrong", "throwsOnAThread")) {
            assertThat(failures.get(test).getSuppressed()[0])
                    .hasMessage("Timeline: " + files(test + ".html").get(0));
        }
        assertThat(failures.get("blocks"))
                .hasMessageContaining("Timeline: " + files("blocks.html").get(0));
        assertThat(TraceReader.read(files("isWrong.timeline.json").get(0))
                        .header()
                        .failure())
                .contains("expected: <1> but was: <2>");
        Timeline blocks = TraceReader.read(files("blocks.timeline.json").get(0));
        assertThat(waitsOf(blocks, "screen")).containsExactly("0-0 BLOCKED Thread.sleep");
        assertThat(marksOf(blocks, "screen")).anyMatch(mark -> mark.startsWith("0 FINDING Thread.sleep blocked Main"));
    }

    @ParameterizedTest
    @CsvSource({"none, 1", "ALL, 5"})
    void suiteCanHaveNoneOrAll(String mode, int pages) throws IOException {
        System.setProperty("fermata.testTimelines", mode);
        Engine.run(Samples.class);
        assertThat(files(".html")).hasSize(pages);
    }

    @Test
    void unknownModeIsRefused() {
        System.setProperty("fermata.testTimelines", "true");
        assertThatThrownBy(() -> runTest(test -> {})).hasMessageContaining("must be failed, all or none");
    }

    @Test
    void exceptionThatACallerMayExpectIsLeftAsItIs() throws IOException {
        assertThatThrownBy(() -> runTest(test -> {
                    throw new IOException("expected");
                }))
                .hasMessage("expected")
                .hasNoSuppressedExceptions();
        assertThat(files(".html")).hasSize(1);
    }

    @Test
    void folderThatCannotBeWrittenHidesNoFailure() throws IOException {
        System.setProperty(
                "fermata.reportsDir", Files.createFile(folder.resolve("taken")).toString());
        Throwable failure = catchThrowable(() -> runTest(test -> assertEquals(1, 2)));
        assertThat(failure).hasMessageContaining("expected: <1>");
        assertThat(failure.getSuppressed()[0]).hasMessageContainingAll("could not be written", "is not a folder");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void exploredFailureShowsTheShrunkSchedule(boolean withThreads) throws IOException {
        TestOptions exploring = TestOptions.defaults().exploring(100);
        Throwable failure =
                catchThrowable(() -> runTest(withThreads ? exploring.includingThreads() : exploring, test -> {
                    List<String> order = new CopyOnWriteArrayList<>();
                    coroutineScope(() -> {
                        launch(Dispatchers.DEFAULT.plus(CoroutineName.of("first")), () -> order.add("first"));
                        launch(Dispatchers.DEFAULT.plus(CoroutineName.of("second")), () -> order.add("second"));
                    });
                    assertEquals(List.of("first", "second"), order);
                }));

        Timeline timeline = timeline();
        assertThat(failure)
                .hasMessageContaining("Timeline: " + files(".html").get(0))
                .hasMessageEndingWith("-Dfermata.replay=" + timeline.header().schedule());
        assertThat(timeline.marks().stream()
                        .filter(mark -> mark.kind() == Mark.Kind.END)
                        .map(Mark::laneId))
                .startsWith(idOf(timeline, "second"), idOf(timeline, "first"));
    }

    @Test
    void longTestKeepsItsEndAndCountsTheRest() throws IOException {
        assertThatThrownBy(() -> runTest(test -> {
                    launch(CoroutineName.of("ticker"), () -> {
                                for (int i = 0; i < 25_000; i++) {
                                    delay(1);
                                }
                            })
                            .join();
                    assertEquals(1, 2);
                }))
                .isInstanceOf(AssertionError.class);

        Timeline timeline = timeline();
        assertThat(timeline.header().end().step()).isEqualTo(1 << 16);
        assertThat(timeline.header().droppedEvents()).isBetween(75_000L - (1 << 16), 75_020L - (1 << 16));
        assertThat(waitsOf(timeline, "ticker")).endsWith("24999-25000 SUSPENDED a delay of 1 ms by the clock");
        assertThat(waitsOf(timeline, "test").get(0))
                .endsWith("-25000 SUSPENDED something, since before the recording by ticker");
    }
}
