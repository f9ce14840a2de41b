package conformance;

import static dev.fermata.Coroutines.delay;
import static java.time.Duration.ofMillis;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fermata.CoroutineScope;
import dev.fermata.flow.Flow;
import dev.fermata.test.TestDispatcher;
import java.util.List;

/** Builds and collects a pipeline of flow operators. */
final class FlowScenario {
    private FlowScenario() {}

    static List<String> run(JsonNode scenario) {
        Trace trace = new Trace();
        CoroutineScope.of(TestDispatcher.standard(trace.scheduler)).launch(() -> {
            try {
                pipeline(scenario.get("flow")).collect(value -> {
                    trace.log(value);
                    delay(scenario.get("collectorDelay").asLong());
                });
                trace.log("end ok");
            } catch (RuntimeException failure) {
                trace.log("end " + Trace.describe(failure));
            }
        });
        trace.scheduler.advanceUntilIdle();
        return trace.lines;
    }

    private static Flow<Integer> pipeline(JsonNode stages) {
        Flow<Integer> flow = Flow.of();
        for (JsonNode stage : stages) {
            flow = apply(flow, stage);
        }
        return flow;
    }

    private static Flow<Integer> apply(Flow<Integer> flow, JsonNode stage) {
        int n = stage.path(1).asInt();
        return switch (stage.get(0).asText()) {
            case "source" -> source(stage.get(1), stage.path(2));
            case "map" -> flow.map(value -> value + n);
            case "filterEven" -> flow.filter(value -> value % 2 == 0);
            case "scan" -> flow.scan(0, Integer::sum);
            case "take" -> flow.take(n);
            case "drop" -> flow.drop(n);
            case "buffer" -> unfused(flow.buffer(n));
            case "retry" -> flow.retry(n);
            case "debounce" -> flow.debounce(ofMillis(n));
            case "sample" -> flow.sample(ofMillis(n));
            case "conflate" -> unfused(flow.conflate());
            case "distinctUntilChanged" -> flow.distinctUntilChanged();
            case "onEachDelay" -> flow.onEach(value -> delay(n));
            case "mapLatest" ->
                unfused(flow.mapLatest(value -> {
                    delay(n);
                    return value;
                }));
            case "flatMapConcat" -> flow.flatMapConcat(value -> inner(value, n));
            case "flatMapLatest" -> unfused(flow.flatMapLatest(value -> inner(value, n)));
            case "flatMapMerge" -> unfused(flow.flatMapMerge(stage.get(2).asInt(), value -> inner(value, n)));
            case "catch" -> flow.catching((out, failure) -> out.emit(n));
            case "onStart" -> flow.onStart(out -> out.emit(n));
            case "zip" -> flow.zip(pipeline(stage.get(1)), (a, b) -> 100 * a + b);
            case "combine" -> flow.combine(pipeline(stage.get(1)), (a, b) -> 100 * a + b);
            case "merge" -> unfused(Flow.merge(flow, pipeline(stage.get(1))));
            default -> throw new AssertionError("Unknown stage " + stage);
        };
    }

    private static Flow<Integer> unfused(Flow<Integer> flow) {
        return flow.map(value -> value);
    }

    private static Flow<Integer> source(JsonNode emissions, JsonNode label) {
        return Flow.flow(out -> {
            for (JsonNode emission : emissions) {
                delay(emission.get(0).asLong());
                out.emit(emission.get(1).asInt());
            }
            if (label.isTextual()) {
                delay(7);
                throw new Trace.Labelled(label.asText());
            }
        });
    }

    private static Flow<Integer> inner(int value, long millis) {
        return Flow.flow(out -> {
            out.emit(10 * value);
            delay(millis);
            out.emit(10 * value + 1);
        });
    }
}
