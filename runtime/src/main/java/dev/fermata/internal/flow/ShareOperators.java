package dev.fermata.internal.flow;

import dev.fermata.CompletableDeferred;
import dev.fermata.CoroutineName;
import dev.fermata.CoroutineScope;
import dev.fermata.CoroutineStart;
import dev.fermata.Coroutines;
import dev.fermata.Job;
import dev.fermata.channels.BufferOverflow;
import dev.fermata.flow.Flow;
import dev.fermata.flow.FlowCollector;
import dev.fermata.flow.MutableSharedFlow;
import dev.fermata.flow.MutableStateFlow;
import dev.fermata.flow.SharedFlow;
import dev.fermata.flow.StateFlow;
import dev.fermata.internal.Fiber;
import java.time.Duration;
import java.util.NoSuchElementException;
import org.jspecify.annotations.Nullable;

/** Turns a cold flow into a hot one, by collecting it in a coroutine of its own. */
public final class ShareOperators {
    private static final int DEFAULT_BUFFER = 64;

    private ShareOperators() {}

    /** When to collect. */
    public interface Policy {
        void share(StateFlow<Integer> subscribers, Runnable collect, Runnable reset);
    }

    public record Eagerly() implements Policy {
        @Override
        public void share(StateFlow<Integer> subscribers, Runnable collect, Runnable reset) {
            collect.run();
        }
    }

    public record Lazily() implements Policy {
        @Override
        public void share(StateFlow<Integer> subscribers, Runnable collect, Runnable reset) {
            subscribers.first(count -> count > 0);
            collect.run();
        }
    }

    public record WhileSubscribed(Duration stopTimeout, Duration replayExpiration) implements Policy {
        private enum Command {
            START,
            STOP,
            STOP_AND_RESET
        }

        @Override
        public void share(StateFlow<Integer> subscribers, Runnable collect, Runnable reset) {
            subscribers
                    .transformLatest(this::commands)
                    .dropWhile(command -> command != Command.START)
                    .distinctUntilChanged()
                    .collectLatest(command -> {
                        if (command == Command.START) {
                            collect.run();
                        } else if (command == Command.STOP_AND_RESET) {
                            reset.run();
                        }
                    });
        }

        private void commands(FlowCollector<Command> out, int subscribers) {
            if (subscribers > 0) {
                out.emit(Command.START);
                return;
            }
            Coroutines.delay(stopTimeout);
            if (!replayExpiration.isZero()) {
                out.emit(Command.STOP);
                Coroutines.delay(replayExpiration);
            }
            out.emit(Command.STOP_AND_RESET);
        }
    }

    public static <T extends @Nullable Object> SharedFlow<T> shareIn(
            Flow<T> flow, CoroutineScope scope, Policy policy, int replay) {
        ArgumentChecks.atLeast("The replay", replay, 0);
        ChannelFlow.Unfused<T> source = ChannelFlow.around(flow).unfuse();
        int extra = source.overflow() != BufferOverflow.SUSPEND && source.capacity() <= 0
                ? (replay == 0 ? 1 : 0)
                : source.capacity() >= 0 ? source.capacity() : Math.max(DEFAULT_BUFFER - replay, 0);
        MutableSharedFlow<T> shared = new SharedFlowImpl<>(replay, extra, source.overflow());
        launch(source, scope, policy, shared, shared::resetReplayCache);
        return shared.asSharedFlow();
    }

    public static <T extends @Nullable Object> StateFlow<T> stateIn(
            Flow<T> flow, CoroutineScope scope, Policy policy, T initial) {
        MutableStateFlow<T> state = new StateFlowImpl<>(initial);
        launch(ChannelFlow.around(flow).unfuse(), scope, policy, state, () -> state.setValue(initial));
        return state.asStateFlow();
    }

    /** Waits for the first value, which is then the state's. */
    public static <T extends @Nullable Object> StateFlow<T> stateIn(Flow<T> flow, CoroutineScope scope) {
        Fiber.require("stateIn");
        CompletableDeferred<MutableStateFlow<T>> state = CompletableDeferred.create(CoroutineName.of("first value"));
        Job sharing = scope.launch(() -> flow.collect(value -> {
            if (state.isCompleted()) {
                state.getCompleted().setValue(value);
            } else {
                state.complete(new StateFlowImpl<>(value));
            }
        }));
        sharing.invokeOnCompletion(failure -> state.completeExceptionally(
                failure != null ? failure : new NoSuchElementException("The flow ended without a value")));
        return state.await().asStateFlow();
    }

    private static <T extends @Nullable Object> void launch(
            ChannelFlow.Unfused<T> source,
            CoroutineScope scope,
            Policy policy,
            MutableSharedFlow<T> target,
            Runnable reset) {
        // A policy that waits for collectors must be listening before the first can come.
        CoroutineStart start = policy instanceof Eagerly ? CoroutineStart.DEFAULT : CoroutineStart.UNDISPATCHED;
        scope.launch(
                source.context(),
                start,
                () -> policy.share(target.subscriptionCount(), () -> target.emitAll(source.upstream()), reset));
    }
}
