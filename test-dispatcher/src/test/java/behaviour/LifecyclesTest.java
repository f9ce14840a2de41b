package behaviour;

import static dev.fermata.Coroutines.currentContext;
import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.withTimeout;
import static dev.fermata.Coroutines.withTimeoutOrNull;
import static dev.fermata.Coroutines.yieldNow;
import static dev.fermata.lifecycle.Lifecycle.State.CREATED;
import static dev.fermata.lifecycle.Lifecycle.State.DESTROYED;
import static dev.fermata.lifecycle.Lifecycle.State.RESUMED;
import static dev.fermata.lifecycle.Lifecycle.State.STARTED;
import static dev.fermata.test.CoroutineTests.runTest;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.CoroutineDispatcher;
import dev.fermata.Dispatchers;
import dev.fermata.Job;
import dev.fermata.flow.Flow;
import dev.fermata.lifecycle.Events;
import dev.fermata.lifecycle.Lifecycle;
import dev.fermata.lifecycle.LiveValue;
import dev.fermata.lifecycle.Loader;
import dev.fermata.lifecycle.ViewModel;
import dev.fermata.test.FlowTester;
import dev.fermata.test.TestOptions;
import dev.fermata.test.TestScope;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntConsumer;
import org.junit.jupiter.api.Test;

class LifecyclesTest {
    private final Timeline timeline = new Timeline();

    /** Moves to each state in turn, 25 ms apart, and checks that nothing on the way was a finding. */
    private static void walk(TestScope test, Lifecycle lifecycle, Lifecycle.State... states) {
        for (Lifecycle.State state : states) {
            delay(25);
            lifecycle.moveTo(state);
        }
        test.runCurrent();
        assertThat(test.findings()).isEmpty();
    }

    private void count(TestScope test, IntConsumer out) {
        try {
            for (int i = 1; ; i++) {
                delay(10);
                out.accept(i);
            }
        } finally {
            timeline.log(test, "cancelled");
        }
    }

    @Test
    void whenStartedPausesAndUnwindsEvenWhilePaused() {
        runTest(test -> {
            Lifecycle lifecycle = new Lifecycle();
            launch(() -> lifecycle.whenStarted(() -> count(test, i -> timeline.log(test, i))));
            walk(test, lifecycle, STARTED, CREATED, RESUMED, CREATED, DESTROYED);
        });
        assertThat(timeline.events).containsExactly("35 1", "45 2", "75 3", "85 4", "95 5", "125 cancelled");
    }

    @Test
    void pausedWorkCanBeCancelledByItsCaller() {
        runTest(test -> assertThat(withTimeoutOrNull(ofSeconds(1), () -> new Lifecycle().whenStarted(() -> "never")))
                .isNull());
    }

    @Test
    void repeatOnLifecycleCancelsAndRestarts() {
        runTest(test -> {
            Lifecycle lifecycle = new Lifecycle();
            launch(() -> {
                lifecycle.repeatOnLifecycle(STARTED, () -> count(test, i -> timeline.log(test, i)));
                timeline.log(test, "returned");
            });
            walk(test, lifecycle, STARTED, CREATED, RESUMED, DESTROYED, STARTED);
            assertThat(lifecycle.state()).isEqualTo(DESTROYED);
            assertThat(lifecycle.scope().isActive()).isFalse();
        });
        assertThat(timeline.events)
                .containsExactly("35 1", "45 2", "50 cancelled", "85 1", "95 2", "100 cancelled", "100 returned");
    }

    @Test
    void observerThatMovesTheLifecycleKeepsTheOrderForTheRest() {
        Lifecycle lifecycle = new Lifecycle();
        List<Lifecycle.State> seen = new ArrayList<>();
        lifecycle.addObserver(state -> lifecycle.moveTo(state == STARTED ? RESUMED : state));
        lifecycle.addObserver(seen::add);
        lifecycle.moveTo(STARTED);
        assertThat(seen).containsExactly(CREATED, STARTED, RESUMED);
    }

    @Test
    void viewModelSurvivesAFailureAndIsClearedWithItsOwner() {
        runTest(test -> {
            test.expectUncaught(IOException.class);
            Lifecycle lifecycle = new Lifecycle();
            new ViewModel() {
                {
                    viewModelScope().launch(() -> {
                        throw new IOException();
                    });
                    viewModelScope()
                            .launch(() -> count(
                                    test,
                                    i -> timeline.log(test, currentContext().get(CoroutineDispatcher.KEY))));
                }

                @Override
                protected void onCleared() {
                    timeline.log(test, "cleared");
                }
            }.clearWith(lifecycle);
            delay(15);
            lifecycle.moveTo(DESTROYED);
        });
        assertThat(timeline.events).containsExactly("10 Main", "15 cleared", "15 cancelled");
    }

    @Test
    void liveValueRunsWhileObservedAndLingers() {
        runTest(test -> {
            Lifecycle lifecycle = new Lifecycle();
            LiveValue<Integer> live = LiveValue.of(test.backgroundScope(), ofMillis(32), out -> count(test, out::emit));
            live.observe(lifecycle, value -> timeline.log(test, value));
            assertThat(live.value()).isNull();
            walk(test, lifecycle, STARTED, CREATED, CREATED, CREATED, STARTED, DESTROYED);
        });
        assertThat(timeline.events)
                .containsExactly("35 1", "45 2", "82 cancelled", "125 5", "135 1", "145 2", "150 cancelled");
    }

    @Test
    void liveValueThatHasFinishedIsNeitherRunNorDeliveredAgain() {
        runTest(test -> {
            Lifecycle lifecycle = new Lifecycle();
            LiveValue.<String>of(test.backgroundScope(), Duration.ZERO, out -> out.emit("once"))
                    .observe(lifecycle, value -> timeline.log(test, value));
            walk(test, lifecycle, STARTED, CREATED, STARTED, DESTROYED);
        });
        assertThat(timeline.events).containsExactly("25 once");
    }

    @Test
    void eventsAreNeitherLostNorRepeatedInAnyOrder() {
        runTest(TestOptions.defaults().exploring(300), test -> {
            Lifecycle lifecycle = new Lifecycle();
            Events<Integer> events = new Events<>();
            List<Integer> seen = new ArrayList<>();
            events.observe(lifecycle, seen::add);
            Job flipping = launch(
                    Dispatchers.DEFAULT,
                    () -> Flow.of(STARTED, CREATED, STARTED, CREATED, STARTED)
                            .onEach(state -> yieldNow())
                            .collect(lifecycle::moveTo));
            Flow.of(1, 2, 2, 3).onEach(event -> yieldNow()).collect(events::send);
            flipping.join();
            test.runCurrent();
            assertThat(seen).containsExactly(1, 2, 2, 3);
            lifecycle.moveTo(DESTROYED);
        });
    }

    @Test
    void loaderGoesThroughEveryStateAndDropsAStaleLoad() {
        runTest(test -> {
            Loader<List<String>> loader = new Loader<>(test.backgroundScope());
            AtomicInteger attempts = new AtomicInteger();
            FlowTester.test(loader.state().map(state -> state.getClass().getSimpleName()), states -> {
                loader.load(() -> withTimeout(ofSeconds(1), () -> {
                    delay(attempts.incrementAndGet() == 1 ? 5000 : 10);
                    return List.of("found");
                }));
                assertThat(List.of(states.awaitItem(), states.awaitItem(), states.awaitItem()))
                        .containsExactly("Idle", "Loading", "Failure");
                loader.retry();
                assertThat(List.of(states.awaitItem(), states.awaitItem())).containsExactly("Loading", "Success");
                loader.retry();
                delay(5);
                loader.load(List::of);
                assertThat(List.of(states.awaitItem(), states.awaitItem())).containsExactly("Loading", "Empty");
                delay(100);
                loader.reset();
                assertThat(states.awaitItem()).isEqualTo("Idle");
            });
            assertThat(test.findings()).isEmpty();
        });
    }
}
