package corners;

import static dev.fermata.Coroutines.awaitCancellation;
import static dev.fermata.Coroutines.coroutineScope;
import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.withTimeout;

import dev.fermata.CoroutineName;
import dev.fermata.flow.Flow;
import dev.fermata.test.TestDispatcher;
import dev.fermata.test.TestScope;
import java.time.Duration;
import java.util.function.BiFunction;

/** What must get through each operator that has coroutines of its own. */
final class OperatorCorners extends Corners {
    @Override
    void runCases() {
        through("buffer", (flow, test) -> flow.buffer());
        through("conflate", (flow, test) -> flow.conflate());
        through("flowOn a name", (flow, test) -> flow.flowOn(CoroutineName.of("upstream")));
        through("flowOn a dispatcher", (flow, test) -> flow.flowOn(TestDispatcher.standard(test.scheduler())));
        through("debounce", (flow, test) -> flow.debounce(Duration.ofMillis(10)));
        through("sample", (flow, test) -> flow.sample(Duration.ofMillis(33)));
        through("timeout", (flow, test) -> flow.timeout(Duration.ofSeconds(5)));
        through("zip", (flow, test) -> flow.zip(ticks(), (a, b) -> a));
        through("zip as second", (flow, test) -> ticks().zip(flow, (a, b) -> b));
        through("combine", (flow, test) -> flow.combine(Flow.of(0), (a, b) -> a));
        through("merge", (flow, test) -> Flow.merge(flow));
        through("flatMapMerge", (flow, test) -> flow.flatMapMerge(value -> Flow.of(value)));
        through("mapLatest", (flow, test) -> flow.mapLatest(value -> value));
    }

    private void through(String name, BiFunction<Flow<Integer>, TestScope, Flow<Integer>> operator) {
        virtual("launch in the collector, " + name, test -> {
            operator.apply(ticks(), test).take(2).collect(this::save);
            log("collected");
        });
        virtual("launch upstream, " + name, test -> {
            operator.apply(ticks().onEach(this::save), test).first();
            log("collected");
        });
        virtual("failure of a launch, " + name, test -> {
            Flow<Integer> saving = operator.apply(ticks(), test)
                    .onEach(value -> launch(() -> {
                        delay(5);
                        fail("save");
                    }));
            attempt(() -> coroutineScope(
                    () -> saving.catching((out, failure) -> log("caught")).collect()));
        });
        virtual("upstream sees the cause, " + name, test -> {
            Flow<Integer> upstream = ticks().onCompletion((out, cause) -> log(cause));
            attempt(() -> operator.apply(upstream, test).collect(value -> fail("collector")));
        });
        virtual("upstream's own timeout, " + name, test -> {
            Flow<Integer> upstream = Flow.flow(out -> {
                out.emit(1);
                withTimeout(Duration.ofMillis(50), () -> awaitCancellation());
            });
            attempt(() -> operator.apply(upstream, test).collect(value -> {
                delay(1000);
                log(value);
            }));
        });
        virtual("retry, " + name, test -> {
            Flow<Integer> upstream = Flow.flow(out -> {
                out.emit(1);
                delay(50);
                fail("source");
            });
            attempt(() -> operator.apply(upstream, test).retry(1).collect(value -> delay(1000)));
        });
    }

    private void save(int value) {
        launch(() -> {
            delay(1000);
            log("saved " + value);
        });
    }
}
