package dev.fermata.test;

import static dev.fermata.Coroutines.ensureActive;
import static dev.fermata.Coroutines.isActive;
import static dev.fermata.Coroutines.launch;
import static java.util.Objects.requireNonNull;

import dev.fermata.CoroutineName;
import dev.fermata.CoroutineStart;
import dev.fermata.Dispatchers;
import dev.fermata.Effect;
import dev.fermata.Job;
import dev.fermata.channels.Channel;
import dev.fermata.channels.ChannelResult;
import dev.fermata.flow.Flow;
import dev.fermata.test.internal.coroutines.TestWorld;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Takes a flow's events one by one. A method that awaits lets the clock move only as far as the next event. Each throws
 * {@link AssertionError} if the flow does something else.
 *
 * <pre>{@code
 * FlowTester.test(prices, flow -> {
 *     assertEquals(100, flow.awaitItem());
 *     flow.awaitComplete();
 * });
 * }</pre>
 */
public final class FlowTester<T extends @Nullable Object> {
    private final Channel<FlowEvent<T>> events =
            Channel.<FlowEvent<T>>unlimited().named("events of the flow under test");
    private final Job collector;
    private @Nullable FlowEvent<T> last;
    private boolean ignoresRest;

    private FlowTester(Flow<T> flow) {
        TestWorld world = TestWorld.ofCaller("FlowTester.test");
        // Unconfined, so that it sees each value of a state flow, however quickly they follow one another.
        collector = launch(
                Dispatchers.UNCONFINED.plus(CoroutineName.of("flow under test")), CoroutineStart.UNDISPATCHED, () -> {
                    try {
                        flow.collect(value -> {
                            events.send(new FlowEvent.Item<>(value, world.currentTime()));
                            ensureActive();
                        });
                        events.send(new FlowEvent.Complete<>(world.currentTime()));
                    } catch (Throwable failure) {
                        if (failure instanceof CancellationException && !isActive()) {
                            throw failure;
                        }
                        events.send(new FlowEvent.Failure<>(failure, world.currentTime()));
                    } finally {
                        events.close();
                    }
                });
    }

    /**
     * Collects the flow while the assertions run, and then cancels it. Call it inside a coroutine test. Events that
     * have happened and were not taken fail the test, and are listed.
     */
    public static <T extends @Nullable Object, X extends Throwable> void test(
            Flow<T> flow, Effect<FlowTester<T>, X> assertions) throws X {
        requireNonNull(flow, "flow");
        FlowTester<T> tester = new FlowTester<>(flow);
        try {
            assertions.accept(tester);
        } finally {
            tester.collector.cancel();
        }
        tester.collector.join();
        if (!tester.ignoresRest) {
            tester.requireNothingLeft("The flow has events that the test did not take");
        }
    }

    /** The next event of any sort. */
    public FlowEvent<T> awaitEvent() {
        return next("an event");
    }

    /** The next event's value, which must be an item. */
    public T awaitItem() {
        FlowEvent<T> event = next("an item");
        if (event instanceof FlowEvent.Item<T> item) {
            return item.value();
        }
        throw unexpected("Expected an item, but got " + event, List.of(event));
    }

    /** Takes the next event, which must be the flow's normal end. */
    public void awaitComplete() {
        FlowEvent<T> event = next("completion");
        if (!(event instanceof FlowEvent.Complete)) {
            throw unexpected("Expected completion, but got " + event, List.of(event));
        }
    }

    /** The next event's exception, which must be the flow's failure. */
    public Throwable awaitError() {
        FlowEvent<T> event = next("an error");
        if (event instanceof FlowEvent.Failure<T> failure) {
            return failure.cause();
        }
        throw unexpected("Expected an error, but got " + event, List.of(event));
    }

    /** Takes this many events, which must all be items. */
    public void skipItems(int count) {
        if (count < 0) {
            throw new IllegalArgumentException("The count to skip must not be negative, but is " + count);
        }
        for (int i = 0; i < count; i++) {
            awaitItem();
        }
    }

    /** Asserts that nothing has happened since the last event taken. It neither waits nor lets anything run. */
    public void expectNoEvents() {
        requireNothingLeft("Expected no events, but got");
    }

    /** Takes all events so far, without waiting, and returns the latest item among them. An error among them fails. */
    public T expectMostRecentItem() {
        List<FlowEvent<T>> taken = takeAll();
        if (taken.stream().noneMatch(FlowEvent.Failure.class::isInstance)) {
            for (int i = taken.size() - 1; i >= 0; i--) {
                if (taken.get(i) instanceof FlowEvent.Item<T> item) {
                    last = item;
                    return item.value();
                }
            }
        }
        throw unexpected("Expected an item to have come, but got " + (taken.isEmpty() ? "no events" : taken), taken);
    }

    /** The virtual milliseconds at which the event that was taken last happened. */
    public long lastEventTime() {
        if (last == null) {
            throw new IllegalStateException("No event has been taken yet. Call awaitItem() first.");
        }
        return last.time();
    }

    /** Stops the flow now, and forgives the events that were not taken. */
    public void cancelAndIgnoreRemainingEvents() {
        ignoresRest = true;
        collector.cancelAndJoin();
    }

    private FlowEvent<T> next(String expected) {
        FlowEvent<T> event = events.receiveCatching().getOrNull();
        if (event == null) {
            throw new AssertionError(
                    "Expected " + expected + ", but the flow has ended" + (last == null ? "" : " after " + last));
        }
        last = event;
        return event;
    }

    private List<FlowEvent<T>> takeAll() {
        return Stream.generate(events::tryReceive)
                .takeWhile(ChannelResult::isSuccess)
                .map(ChannelResult::getOrThrow)
                .toList();
    }

    private void requireNothingLeft(String heading) {
        List<FlowEvent<T>> left = takeAll();
        if (!left.isEmpty()) {
            throw unexpected(
                    left.stream().map(event -> "\n  " + event).collect(Collectors.joining("", heading + ":", "")),
                    left);
        }
    }

    /** The flow's own exception, if it is among the events, is the cause. */
    private AssertionError unexpected(String message, List<FlowEvent<T>> seen) {
        Throwable cause = !seen.isEmpty() && seen.get(seen.size() - 1) instanceof FlowEvent.Failure<T> failure
                ? failure.cause()
                : null;
        return new AssertionError(message, cause);
    }
}
