package conformance;

import static dev.fermata.Coroutines.async;
import static dev.fermata.Coroutines.awaitCancellation;
import static dev.fermata.Coroutines.coroutineScope;
import static dev.fermata.Coroutines.currentJob;
import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.ensureActive;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.nonCancellable;
import static dev.fermata.Coroutines.supervisorScope;
import static dev.fermata.Coroutines.withContext;
import static dev.fermata.Coroutines.withTimeout;
import static dev.fermata.Coroutines.withTimeoutOrNull;
import static dev.fermata.Coroutines.yieldNow;
import static java.time.Duration.ofMillis;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineExceptionHandler;
import dev.fermata.CoroutineScope;
import dev.fermata.CoroutineStart;
import dev.fermata.Coroutines;
import dev.fermata.Deferred;
import dev.fermata.Job;
import dev.fermata.JobState;
import dev.fermata.test.TestDispatcher;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CancellationException;
import java.util.function.Consumer;

/** Interprets the steps about jobs and scopes. */
final class JobScenario {
    private final Trace trace = new Trace();
    private final TestDispatcher second = TestDispatcher.standard(trace.scheduler);
    private final Map<String, Job> jobs =
            new TreeMap<>(Comparator.comparingInt(name -> Integer.parseInt(name.substring(1))));
    private final ChannelSteps channelSteps;

    private JobScenario(JsonNode scenario) {
        channelSteps = new ChannelSteps(scenario.path("channels"), trace, jobs, this::runAll);
    }

    static List<String> run(JsonNode scenario) {
        return new JobScenario(scenario).runProgram(scenario.get("program"));
    }

    private List<String> runProgram(JsonNode program) {
        CoroutineScope scope = CoroutineScope.of(TestDispatcher.standard(trace.scheduler)
                .plus(CoroutineExceptionHandler.of(
                        (context, failure) -> trace.log("uncaught " + Trace.describe(failure)))));
        Job root = scope.launch(() -> runAll(program));
        trace.scheduler.advanceUntilIdle();
        trace.lines.add("end root " + stateOf(root));
        jobs.forEach((name, job) -> trace.lines.add("end " + name + " " + stateOf(job)));
        List<String> lines = List.copyOf(trace.lines);
        // A program may end stuck, and its threads must not pile up.
        scope.cancel();
        trace.scheduler.advanceUntilIdle();
        return lines;
    }

    private static JobState stateOf(Job job) {
        return job.state() == JobState.COMPLETING ? JobState.ACTIVE : job.state();
    }

    private void runAll(JsonNode steps) {
        steps.forEach(this::runStep);
    }

    private void runStep(JsonNode step) {
        JsonNode first = step.path(1);
        switch (step.get(0).asText()) {
            case "log" -> trace.log(first.asText());
            case "delay" -> delay(first.asLong());
            case "yield" -> yieldNow();
            case "ensureActive" -> ensureActive();
            case "awaitCancellation" -> awaitCancellation();
            case "throw" -> throw new Trace.Labelled(first.asText());
            case "throwCancellation" -> throw new CancellationException();
            case "cancelSelf" -> currentJob().cancel();
            case "launch" ->
                jobs.put(first.asText(), launch(CoroutineContext.EMPTY, startOf(step), () -> runAll(step.get(3))));
            case "async" ->
                jobs.put(first.asText(), async(CoroutineContext.EMPTY, startOf(step), () -> {
                    runAll(step.get(3));
                    return first.asText();
                }));
            case "scope" -> coroutineScope(() -> runAll(first));
            case "supervisor" -> supervisorScope(() -> runAll(first));
            case "nonCancellable" -> nonCancellable(() -> runAll(first));
            case "switch" -> withContext(second, () -> runAll(first));
            case "timeout" -> withTimeout(ofMillis(first.asLong()), () -> runAll(step.get(2)));
            case "timeoutOrNull" ->
                trace.log(requireNonNullElse(
                        withTimeoutOrNull(ofMillis(first.asLong()), () -> {
                            runAll(step.get(2));
                            return "in time";
                        }),
                        "timed out"));
            case "try" -> runTry(first, step.get(2).asText(), step.get(3));
            case "join" -> onJob(first, Job::join);
            case "start" -> onJob(first, Job::start);
            case "cancel" -> onJob(first, Job::cancel);
            case "cancelChildren" -> onJob(first, Job::cancelChildren);
            case "cancelAndJoin" -> onJob(first, Job::cancelAndJoin);
            case "state" -> onJob(first, job -> trace.log(first.asText() + " " + stateOf(job)));
            case "onCompletion" ->
                onJob(
                        first,
                        job -> job.invokeOnCompletion(
                                failure -> trace.log(first.asText() + " done " + Trace.describe(failure))));
            case "await" -> onJob(first, job -> trace.log("got " + ((Deferred<?>) job).await()));
            case "awaitAll" -> {
                List<Deferred<?>> known = new ArrayList<>();
                first.forEach(name -> onJob(name, job -> known.add((Deferred<?>) job)));
                trace.log("all " + Coroutines.<Object>awaitAll(known).toString().replace(" ", ""));
            }
            default -> channelSteps.run(step);
        }
    }

    private static CoroutineStart startOf(JsonNode step) {
        return CoroutineStart.valueOf(step.get(2).asText());
    }

    private void onJob(JsonNode name, Consumer<Job> action) {
        Optional.ofNullable(jobs.get(name.asText())).ifPresent(action);
    }

    private void runTry(JsonNode steps, String mode, JsonNode finallySteps) {
        try {
            runAll(steps);
        } catch (RuntimeException e) {
            if (mode.equals("none") || (mode.equals("failures") && e instanceof CancellationException)) {
                throw e;
            }
            trace.log("caught " + Trace.describe(e));
        } finally {
            runAll(finallySteps);
        }
    }
}
