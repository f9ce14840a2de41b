package conformance;

import static java.time.Duration.ofMillis;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fermata.Deferred;
import dev.fermata.Job;
import dev.fermata.channels.BufferOverflow;
import dev.fermata.channels.Channel;
import dev.fermata.channels.ChannelResult;
import dev.fermata.channels.Select;
import dev.fermata.sync.Mutex;
import dev.fermata.sync.Semaphore;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;

/** Interprets the steps about channels, select and locks. */
final class ChannelSteps {
    private final Map<String, Channel<String>> channels = new HashMap<>();
    private final Mutex mutex = new Mutex();
    private final Semaphore semaphore = new Semaphore(2);
    private final Trace trace;
    private final Map<String, Job> jobs;
    private final Consumer<JsonNode> runAll;

    ChannelSteps(JsonNode declared, Trace trace, Map<String, Job> jobs, Consumer<JsonNode> runAll) {
        this.trace = trace;
        this.jobs = jobs;
        this.runAll = runAll;
        declared.properties()
                .forEach(entry -> channels.put(
                        entry.getKey(),
                        Channel.buffered(
                                capacityOf(entry.getValue().get("capacity").asText()),
                                BufferOverflow.valueOf(
                                        entry.getValue().get("overflow").asText()))));
    }

    private static int capacityOf(String text) {
        return switch (text) {
            case "RENDEZVOUS" -> Channel.RENDEZVOUS;
            case "UNLIMITED" -> Channel.UNLIMITED;
            case "CONFLATED" -> Channel.CONFLATED;
            case "BUFFERED" -> Channel.BUFFERED;
            default -> Integer.parseInt(text);
        };
    }

    void run(JsonNode step) {
        Channel<String> channel = channels.get(step.path(1).asText());
        String value = step.path(2).asText();
        switch (step.get(0).asText()) {
            case "send" -> {
                channel.send(value);
                trace.log("sent " + value);
            }
            case "receive" -> trace.log("got " + channel.receive());
            case "trySend" -> trace.log("trySend " + describe(channel.trySend(value), sent -> "ok", "full"));
            case "tryReceive" ->
                trace.log("tryReceive " + describe(channel.tryReceive(), received -> received, "empty"));
            case "close" -> channel.close();
            case "fail" -> channel.close(new Trace.Labelled(value));
            case "cancelChannel" -> channel.cancel();
            case "drain" -> {
                channel.forEach(element -> trace.log("got " + element));
                trace.log("drained");
            }
            // The traces were recorded with no owner, so a second lock by the holder waits. A fresh owner means the
            // same.
            case "locked" -> mutex.withLock(new Object(), () -> runAll.accept(step.get(1)));
            case "permit" -> semaphore.withPermit(() -> runAll.accept(step.get(1)));
            case "select" ->
                trace.log("selected "
                        + Select.<String>select(select -> step.get(1).forEach(clause -> addClause(select, clause))));
            default -> throw new AssertionError("Unknown step " + step);
        }
    }

    private static String describe(ChannelResult<String> result, UnaryOperator<String> success, String notReady) {
        return result.isSuccess() ? success.apply(result.getOrThrow()) : result.isClosed() ? "closed" : notReady;
    }

    private void addClause(Select<String> select, JsonNode clause) {
        String name = clause.get(1).asText();
        switch (clause.get(0).asText()) {
            case "receive" -> select.onReceive(channels.get(name), element -> "receive " + element);
            case "send" ->
                select.onSend(
                        channels.get(name),
                        clause.get(2).asText(),
                        () -> "send " + clause.get(2).asText());
            case "join" ->
                Optional.ofNullable(jobs.get(name)).ifPresent(job -> select.onJoin(job, () -> "join " + name));
            case "await" ->
                Optional.ofNullable(jobs.get(name))
                        .ifPresent(job -> select.onAwait((Deferred<?>) job, result -> "await " + result));
            case "timeout" -> select.onTimeout(ofMillis(clause.get(1).asLong()), () -> "timeout");
            default -> throw new AssertionError("Unknown clause " + clause);
        }
    }
}
