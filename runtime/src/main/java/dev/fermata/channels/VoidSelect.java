package dev.fermata.channels;

import static java.util.Objects.requireNonNull;

import dev.fermata.Action;
import dev.fermata.Deferred;
import dev.fermata.Effect;
import dev.fermata.Job;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** The clauses of {@link Select#selectVoid}, whose blocks return nothing. As overloads they would make lambdas ambiguous. */
public final class VoidSelect {
    private final Select<Boolean> select;

    VoidSelect(Select<Boolean> select) {
        this.select = select;
    }

    /** As {@link Select#onReceive}. */
    public <T extends @Nullable Object> VoidSelect onReceive(ReceiveChannel<T> channel, Effect<? super T, ?> block) {
        requireNonNull(block, "block");
        select.onReceive(channel, value -> {
            block.accept(value);
            return true;
        });
        return this;
    }

    /** As {@link Select#onReceiveCatching}. */
    public <T extends @Nullable Object> VoidSelect onReceiveCatching(
            ReceiveChannel<T> channel, Effect<? super ChannelResult<T>, ?> block) {
        requireNonNull(block, "block");
        select.onReceiveCatching(channel, value -> {
            block.accept(value);
            return true;
        });
        return this;
    }

    /** As {@link Select#onSend}. */
    public <T extends @Nullable Object> VoidSelect onSend(SendChannel<T> channel, T element, Action<?> block) {
        requireNonNull(block, "block");
        select.onSend(channel, element, () -> {
            block.run();
            return true;
        });
        return this;
    }

    /** As {@link Select#onJoin}. */
    public VoidSelect onJoin(Job job, Action<?> block) {
        requireNonNull(block, "block");
        select.onJoin(job, () -> {
            block.run();
            return true;
        });
        return this;
    }

    /** As {@link Select#onAwait}. */
    public <T extends @Nullable Object> VoidSelect onAwait(Deferred<T> deferred, Effect<? super T, ?> block) {
        requireNonNull(block, "block");
        select.onAwait(deferred, value -> {
            block.accept(value);
            return true;
        });
        return this;
    }

    /** As {@link Select#onTimeout}. */
    public VoidSelect onTimeout(Duration time, Action<?> block) {
        requireNonNull(block, "block");
        select.onTimeout(time, () -> {
            block.run();
            return true;
        });
        return this;
    }
}
