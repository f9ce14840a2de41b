package behaviour;

import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.joinAll;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.withContext;
import static dev.fermata.Coroutines.withTimeoutOrNull;
import static dev.fermata.Coroutines.yieldNow;
import static dev.fermata.test.CoroutineTests.runTest;
import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fermata.CloseableDispatcher;
import dev.fermata.CoroutineDispatcher;
import dev.fermata.Dispatchers;
import dev.fermata.Job;
import dev.fermata.channels.Channel;
import dev.fermata.sync.Mutex;
import dev.fermata.test.ExplorationStrategy;
import dev.fermata.test.TestBody;
import dev.fermata.test.TestOptions;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ExplorationTest {
    private static final TestOptions HUNDRED = TestOptions.defaults().exploring(100);

    private static String scheduleIn(String report) {
        return report.substring(report.indexOf("-Dfermata.replay=") + "-Dfermata.replay=".length());
    }

    private static String interleavingIn(String report) {
        return report.substring(report.indexOf("Interleaving:"));
    }

    @ParameterizedTest
    @EnumSource(ClassicRaces.class)
    void bugPassesByDefaultIsFoundShrunkAndReplayed(ClassicRaces race) {
        TestBody<RuntimeException> body = test -> race.run(false);
        runTest(body);
        String report = Timeline.reportOf(HUNDRED, body);
        assertThat(report)
                .containsPattern("fails under a schedule with (1 switch|2 switches)")
                .contains("<- switch: ahead of");
        TestOptions replay = TestOptions.defaults().replaying(scheduleIn(report));
        assertThat(Stream.generate(() -> interleavingIn(Timeline.reportOf(replay, body)))
                        .limit(100))
                .containsOnly(interleavingIn(report));
    }

    @ParameterizedTest
    @EnumSource(ClassicRaces.class)
    @Tag("thorough")
    void repairPassesAThousandSchedules(ClassicRaces race) {
        AtomicInteger runs = new AtomicInteger();
        runTest(TestOptions.defaults().exploring(1000), test -> {
            runs.incrementAndGet();
            race.run(true);
        });
        assertThat(runs).hasValue(1000);
    }

    @ParameterizedTest
    @EnumSource(ExplorationStrategy.class)
    void eachStrategyFindsABugAndStarvesNobody(ExplorationStrategy strategy) {
        assertThat(Timeline.reportOf(HUNDRED.withStrategy(strategy), test -> ClassicRaces.LOCK_ORDER.run(false)))
                .contains("DEADLOCK");
        runTest(HUNDRED.withStrategy(strategy), test -> {
            Job other = launch(() -> yieldNow());
            while (!other.isCompleted()) {
                yieldNow();
            }
        });
    }

    private static Set<String> ordersOn(CoroutineDispatcher dispatcher) {
        Set<String> orders = new HashSet<>();
        runTest(HUNDRED, test -> {
            StringBuilder order = new StringBuilder();
            Mutex mutex = new Mutex();
            withContext(
                    dispatcher,
                    () -> List.of("a", "b")
                            .forEach(name -> launch(() -> {
                                order.append(name);
                                mutex.withLock(() -> order.append(name));
                                delay(1);
                                order.append(name);
                            })));
            orders.add(order.toString());
        });
        return orders;
    }

    @Test
    void onlyWhatCouldRunSideBySideIsReordered() {
        try (CloseableDispatcher own = Dispatchers.singleThread("own")) {
            for (CoroutineDispatcher serial : List.of(
                    Dispatchers.MAIN,
                    own,
                    Dispatchers.DEFAULT.limitedParallelism(1),
                    Dispatchers.IO.limitedParallelism(1))) {
                assertThat(ordersOn(serial)).as("on %s", serial).containsExactly("aabbab");
            }
        }
        assertThat(ordersOn(Dispatchers.DEFAULT)).contains("aabbab", "ababab", "bbaaba");
    }

    @Test
    void callThatCannotSuspendIsNeverPreemptedUnderAMonitor() {
        runTest(HUNDRED, test -> {
            Channel<Integer> latest = Channel.conflated();
            joinAll(Stream.of(1, 2)
                    .map(value -> launch(() -> {
                        synchronized (latest) {
                            latest.send(value);
                        }
                    }))
                    .toList());
            assertThat(latest.receive()).isPositive();
        });
    }

    @Test
    void timeIsNeverReordered() {
        runTest(HUNDRED, test -> {
            Timeline timeline = new Timeline();
            joinAll(Stream.of(2, 1)
                    .map(millis -> launch(Dispatchers.DEFAULT, () -> {
                        delay(millis);
                        timeline.log(test, "woke");
                    }))
                    .toList());
            assertThat(timeline.events).containsExactly("1 woke", "2 woke");
            assertThat(withTimeoutOrNull(ofMillis(5), () -> {
                        delay(5);
                        return "in time";
                    }))
                    .isNull();
        });
    }

    /** Users keep schedules in their tests, so what one means must never change. */
    @Test
    void storedScheduleKeepsItsMeaning() {
        StringBuilder order = new StringBuilder();
        runTest(TestOptions.defaults().replaying("v1:0.2-1.1-3.1"), test -> {
            Mutex mutex = new Mutex();
            List.of("a", "b", "c")
                    .forEach(name -> launch(Dispatchers.DEFAULT, () -> {
                        order.append(name);
                        mutex.withLock(() -> order.append(name.toUpperCase(Locale.ROOT)));
                    }));
        });
        // c before a and b; at c's lock, a first; a goes on; then b before c; and the rest in the default order.
        assertThat(order).hasToString("caAbBC");
    }

    @Test
    void propertiesChooseTheSeedsOrOneSchedule() {
        AtomicInteger runs = new AtomicInteger();
        TestBody<RuntimeException> counting = test -> runs.incrementAndGet();
        try {
            System.setProperty("fermata.seeds", "500..504");
            runTest(HUNDRED, counting);
            assertThat(runs).as("five seeds and the default order").hasValue(6);
            System.setProperty("fermata.seeds", "9..1");
            assertThatThrownBy(() -> runTest(HUNDRED, counting)).hasMessageContaining("rising range");
            System.clearProperty("fermata.seeds");
            System.setProperty("fermata.replay", "v1:0.1");
            runTest(HUNDRED, counting);
            assertThat(runs).hasValue(7);
        } finally {
            System.clearProperty("fermata.seeds");
            System.clearProperty("fermata.replay");
        }
        assertThatThrownBy(() -> HUNDRED.replaying("v3:1")).hasMessageContaining("newer Fermata");
        assertThatThrownBy(() -> HUNDRED.replaying("v1:3.1-2.1")).hasMessageContaining("is not a schedule");
    }

    @Test
    void failureThatDoesNotRepeatIsCalledThat() {
        AtomicInteger runs = new AtomicInteger();
        assertThat(Timeline.reportOf(
                        HUNDRED, test -> assertThat(runs.incrementAndGet()).isNotEqualTo(3)))
                .contains("passed when that was replayed");
    }
}
