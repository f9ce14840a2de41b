package dev.fermata.internal.flow;

import dev.fermata.CoroutineContext;
import dev.fermata.Coroutines;
import dev.fermata.channels.Channel;
import dev.fermata.channels.ChannelResult;
import dev.fermata.channels.ReceiveChannel;
import dev.fermata.flow.Flow;
import dev.fermata.flow.FlowCollector;
import dev.fermata.internal.Durations;
import dev.fermata.internal.TimePassing;
import dev.fermata.internal.Timeouts;
import dev.fermata.internal.channels.Clauses;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Operators that watch the clock. */
public final class Timing {
    private Timing() {}

    public static <T extends @Nullable Object> Flow<T> debounce(Flow<T> upstream, Duration quiet) {
        if (Checks.notNegative("The time to debounce", quiet).isZero()) {
            return upstream;
        }
        return Stage.of(out -> Coroutines.coroutineScope(() -> {
            ReceiveChannel<T> values = Buffered.handOver(upstream);
            Cell<T> latest = new Cell<>();
            boolean open = true;
            while (open) {
                Clauses<Boolean> clauses = new Clauses<>();
                if (latest.isSet()) {
                    clauses.add(new TimePassing(quiet, false), () -> flush(latest, out));
                }
                open = clauses.onReceiveCatching(values, result -> keep(result, latest))
                        .run();
            }
            latest.flushTo(out);
        }));
    }

    public static <T extends @Nullable Object> Flow<T> sample(Flow<T> upstream, Duration period) {
        Checks.atLeast("The period in nanoseconds", Durations.nanos(period), 1);
        return Stage.of(out -> Coroutines.coroutineScope(() -> {
            ReceiveChannel<T> values = Channel.produce(
                    CoroutineContext.EMPTY, Channel.CONFLATED, channel -> upstream.collect(channel::send));
            ReceiveChannel<Boolean> ticks = Channel.produce(channel -> {
                while (true) {
                    Coroutines.delay(period);
                    channel.send(true);
                }
            });
            Cell<T> latest = new Cell<>();
            boolean open = true;
            while (open) {
                open = new Clauses<Boolean>()
                        .onReceiveCatching(values, result -> keep(result, latest))
                        .onReceive(ticks, tick -> flush(latest, out))
                        .run();
            }
            ticks.cancel(new Abort());
        }));
    }

    public static <T extends @Nullable Object> Flow<T> timeout(Flow<T> upstream, Duration limit) {
        return Stage.of(out -> Coroutines.coroutineScope(() -> {
            long nanos = Durations.nanos(limit);
            if (nanos <= 0) {
                throw Timeouts.expired(nanos);
            }
            ReceiveChannel<T> values = Buffered.handOver(upstream);
            Cell<T> latest = new Cell<>();
            boolean open = true;
            while (open) {
                open = new Clauses<Boolean>()
                        .onReceiveCatching(values, result -> keep(result, latest) && flush(latest, out))
                        .add(new TimePassing(limit, true), () -> {
                            throw Timeouts.expired(nanos);
                        })
                        .run();
            }
        }));
    }

    /** Returns whether the upstream goes on, and throws its failure. */
    private static <T extends @Nullable Object> boolean keep(ChannelResult<T> result, Cell<T> latest) {
        if (result.isClosed() && result.exceptionOrNull() == null) {
            return false;
        }
        latest.set(result.getOrThrow());
        return true;
    }

    private static <T extends @Nullable Object> boolean flush(Cell<T> latest, FlowCollector<T> out) {
        latest.flushTo(out);
        return true;
    }
}
