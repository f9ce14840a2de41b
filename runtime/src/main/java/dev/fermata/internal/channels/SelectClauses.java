package dev.fermata.internal.channels;

import static java.util.Objects.requireNonNull;

import dev.fermata.Computation;
import dev.fermata.Transform;
import dev.fermata.channels.ChannelResult;
import dev.fermata.channels.ReceiveChannel;
import dev.fermata.channels.SendChannel;
import dev.fermata.internal.util.Unchecked;
import dev.fermata.internal.waits.Operation;
import dev.fermata.internal.waits.SelectSuspension;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The clauses of one select, each an operation and the block to run if it wins. */
public final class SelectClauses<R extends @Nullable Object> {
    private final List<Operation<?>> operations = new ArrayList<>();
    private final List<Computation<? extends R, ?>> blocks = new ArrayList<>();

    public SelectClauses<R> add(Operation<?> operation, Computation<? extends R, ?> block) {
        blocks.add(requireNonNull(block, "block"));
        operations.add(operation);
        return this;
    }

    public <T extends @Nullable Object> SelectClauses<R> onReceive(
            ReceiveChannel<T> channel, Transform<? super T, ? extends R> block) {
        requireNonNull(block, "block");
        ReceiveOperation<T> receive =
                new ReceiveOperation<>(SelectClauses.<T>coreOf(channel), ReceiveOperation.Throws.ANY_CLOSING);
        return add(receive, () -> block.apply(receive.result().getOrThrow()));
    }

    public <T extends @Nullable Object> SelectClauses<R> onReceiveCatching(
            ReceiveChannel<T> channel, Transform<? super ChannelResult<T>, ? extends R> block) {
        requireNonNull(block, "block");
        ReceiveOperation<T> receive =
                new ReceiveOperation<>(SelectClauses.<T>coreOf(channel), ReceiveOperation.Throws.NOTHING);
        return add(receive, () -> block.apply(receive.result()));
    }

    public <T extends @Nullable Object> SelectClauses<R> onSend(
            SendChannel<T> channel, T element, Computation<? extends R, ?> block) {
        requireNonNull(block, "block");
        SendOperation<T> send = new SendOperation<>(SelectClauses.<T>coreOf(channel), element);

        return add(send, () -> {
            send.result();
            return block.run();
        });
    }

    public R run() {
        if (operations.isEmpty()) {
            throw new IllegalStateException(
                    "A select with no clauses would wait for ever. Add one, or call awaitCancellation().");
        }
        return Unchecked.call(blocks.get(SelectSuspension.first(operations)));
    }

    private static <T extends @Nullable Object> ChannelCore<T> coreOf(Object channel) {
        if (requireNonNull(channel, "channel") instanceof ChannelImpl<?> ours) {
            return Unchecked.cast(ours.core);
        }
        throw new IllegalArgumentException(
                channel.getClass().getName() + " is not a channel of Fermata's, so it cannot be selected on.");
    }
}
