package dev.fermata.internal.flow;

import dev.fermata.Coroutines;
import dev.fermata.channels.Channel;
import dev.fermata.channels.ChannelResult;
import dev.fermata.channels.ReceiveChannel;
import dev.fermata.flow.Flow;
import dev.fermata.flow.FlowCollector;
import dev.fermata.internal.channels.SelectClauses;
import dev.fermata.internal.scopes.Timeouts;
import dev.fermata.internal.util.Durations;
import dev.fermata.internal.waits.TimeoutClause;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Operators that watch the clock. */
public final class TimeOperators {
    private TimeOperators() {}

    public static <T extends @Nullable Object> Flow<T> debounce(Flow<T> upstream, Duration quiet) {
        if (ArgumentChecks.notNegative("The time to debounce", quiet).isZero()) {
            return upstream;
        }
        return UnsafeFlow.of(out -> OperatorScope.run(scope -> {
            ReceiveChannel<T> values = scope.produceFrom(upstream, Channel.RENDEZVOUS);
            ValueSlot<T> latest = new ValueSlot<>();
            boolean open = true;
            while (open) {
                SelectClauses<Boolean> clauses = new SelectClauses<>();
                if (latest.isSet()) {
                    clauses.add(new TimeoutClause(quiet, false), () -> flush(latest, out));
                }
                open = clauses.onReceiveCatching(values, result -> keep(result, latest))
                        .run();
            }
            latest.flushTo(out);
        }));
    }

    public static <T extends @Nullable Object> Flow<T> sample(Flow<T> upstream, Duration period) {
        ArgumentChecks.atLeast("The period in nanoseconds", Durations.nanos(period), 1);
        return UnsafeFlow.of(out -> OperatorScope.run(scope -> {
            ReceiveChannel<T> values = scope.produceFrom(upstream, Channel.CONFLATED);
            ReceiveChannel<Boolean> ticks = scope.produce(Channel.RENDEZVOUS, channel -> {
                while (true) {
                    Coroutines.delay(period);
                    channel.send(true);
                }
            });
            ValueSlot<T> latest = new ValueSlot<>();
            boolean open = true;
            while (open) {
                open = new SelectClauses<Boolean>()
                        .onReceiveCatching(values, result -> keep(result, latest))
                        .onReceive(ticks, tick -> flush(latest, out))
                        .run();
            }
            ticks.cancel(new AbortFlowException());
        }));
    }

    public static <T extends @Nullable Object> Flow<T> timeout(Flow<T> upstream, Duration limit) {
        return UnsafeFlow.of(out -> OperatorScope.run(scope -> {
            long nanos = Durations.nanos(limit);
            if (nanos <= 0) {
                throw Timeouts.expired(nanos, scope.job());
            }
            ReceiveChannel<T> values = scope.produceFrom(upstream, Channel.RENDEZVOUS);
            ValueSlot<T> latest = new ValueSlot<>();
            boolean open = true;
            while (open) {
                open = new SelectClauses<Boolean>()
                        .onReceiveCatching(values, result -> keep(result, latest) && flush(latest, out))
                        .add(new TimeoutClause(limit, true), () -> {
                            throw Timeouts.expired(nanos, scope.job());
                        })
                        .run();
            }
        }));
    }

    /** Returns whether the upstream goes on, and throws its failure. */
    private static <T extends @Nullable Object> boolean keep(ChannelResult<T> result, ValueSlot<T> latest) {
        if (result.isClosed() && result.exceptionOrNull() == null) {
            return false;
        }
        latest.set(result.getOrThrow());
        return true;
    }

    private static <T extends @Nullable Object> boolean flush(ValueSlot<T> latest, FlowCollector<T> out) {
        latest.flushTo(out);
        return true;
    }
}
