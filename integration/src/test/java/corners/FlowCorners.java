package corners;

import static dev.fermata.Coroutines.awaitCancellation;
import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.launch;

import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineName;
import dev.fermata.CoroutineStart;
import dev.fermata.Job;
import dev.fermata.channels.BufferOverflow;
import dev.fermata.flow.Flow;
import dev.fermata.flow.IndexedValue;
import dev.fermata.flow.MutableSharedFlow;
import dev.fermata.flow.MutableStateFlow;
import dev.fermata.flow.SharingStarted;
import java.time.Duration;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;

/** Hot flows under operators that could add a buffer, and the plain operators. */
final class FlowCorners extends Corners {
    @Override
    void runCases() {
        views("state", () -> MutableStateFlow.of(0));
        views("shared", MutableSharedFlow::create);
        views("dropping", () -> MutableSharedFlow.create(0, 1, BufferOverflow.DROP_OLDEST));
        afterTheEnd();
        plainOperators();
        real("equal ways to share", () -> {
            Duration time = Duration.ofMillis(5);
            log(SharingStarted.whileSubscribed(time).equals(SharingStarted.whileSubscribed(Duration.ofMillis(5))));
            log(SharingStarted.whileSubscribed(time).equals(SharingStarted.whileSubscribed(time, time)));
            log(SharingStarted.LAZILY.equals(SharingStarted.EAGERLY));
        });
    }

    private void views(String kind, Supplier<MutableSharedFlow<Integer>> make) {
        String of = " of a " + kind + " flow";
        view("flowOn" + of, make, hot -> hot.flowOn(CoroutineName.of("upstream")));
        view("conflate" + of, make, Flow::conflate);
        view("buffer(0)" + of, make, hot -> hot.buffer(0));
        view("buffer(1)" + of, make, hot -> hot.buffer(1));
        view("buffer(0, DROP_OLDEST)" + of, make, hot -> hot.buffer(0, BufferOverflow.DROP_OLDEST));
    }

    private void view(String name, Supplier<MutableSharedFlow<Integer>> make, UnaryOperator<Flow<Integer>> view) {
        virtual(name, test -> {
            MutableSharedFlow<Integer> hot = make.get();
            Job collector = launch(
                    CoroutineContext.EMPTY,
                    CoroutineStart.UNDISPATCHED,
                    () -> view.apply(hot).collect(value -> {
                        log("got " + value);
                        delay(100);
                    }));
            log(hot.subscriptionCount().value());
            for (int i = 1; i <= 4; i++) {
                hot.emit(i);
                log("sent " + i);
                delay(10);
            }
            delay(1000);
            collector.cancel();
        });
    }

    private void afterTheEnd() {
        Flow<Integer> endless = Flow.flow(out -> {
            log("collecting");
            awaitCancellation();
        });
        Flow<Integer> failing = Flow.flow(out -> fail("source"));
        virtual(
                "emitAll after a failure",
                test -> attempt(failing.onCompletion((out, cause) -> out.emitAll(endless))::collect));
        virtual(
                "emitAll after an abort",
                test -> log(ticks().onCompletion((out, cause) -> out.emitAll(endless))
                        .first()));
    }

    private void plainOperators() {
        virtual("transformWhile", test -> {
            Flow<Integer> both = ticks().onCompletion((out, cause) -> log(cause))
                    .transformWhile((out, value) -> {
                        out.emit(value);
                        out.emit(-value);
                        return value < 2;
                    });
            log(both.toList());
        });
        virtual("onEmpty", test -> {
            log(Flow.<Integer>of().onEmpty(out -> out.emit(7)).toList());
            log(ticks().onEmpty(out -> out.emit(7)).toList());
        });
        virtual("withIndex", test -> {
            Flow<IndexedValue<Integer>> indexed = ticks().withIndex();
            for (int i = 0; i < 2; i++) {
                indexed.collect(each -> log(each.index() + "=" + each.value()));
            }
        });
        virtual("runningReduce", test -> log(ticks().runningReduce(Integer::sum).toList()));
        virtual(
                "filterIsInstance",
                test -> log(Flow.<Object>of(1, "two", null, 3)
                        .filterIsInstance(Integer.class)
                        .toList()));
        virtual("singleOrNull", test -> {
            log(Flow.of().singleOrNull());
            log(Flow.of(1).singleOrNull());
            log(ticks().singleOrNull());
        });
        virtual("combine of three to five", test -> {
            Flow.combine(ticks(), Flow.of("b"), Flow.of('c'), (a, b, c) -> a + b + c)
                    .collect(this::log);
            Flow.combine(Flow.of("a"), ticks(), Flow.of('c'), Flow.of(4L), (a, b, c, d) -> a + b + c + d)
                    .collect(this::log);
            Flow.combine(
                            Flow.of("a"),
                            Flow.of(2),
                            Flow.of('c'),
                            Flow.of(4L),
                            ticks(),
                            (a, b, c, d, e) -> a + b + c + d + e)
                    .collect(this::log);
        });
    }
}
