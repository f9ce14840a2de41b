package dev.fermata.channels;

import static java.util.Objects.requireNonNull;

import dev.fermata.Computation;
import dev.fermata.Deferred;
import dev.fermata.Job;
import dev.fermata.Transform;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.channels.SelectClauses;
import dev.fermata.internal.waits.JoinClause;
import dev.fermata.internal.waits.TimeoutClause;
import java.time.Duration;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Waits for the first of several things, and runs the block that belongs to it.
 *
 * <pre>{@code
 * String outcome = Select.select(clauses -> clauses
 *         .onReceive(orders, order -> "got " + order)
 *         .onTimeout(ofSeconds(1), () -> "quiet"));
 * }</pre>
 */
public final class Select<R extends @Nullable Object> {
    private final SelectClauses<R> clauses = new SelectClauses<>();

    private Select() {}

    /**
     * Exactly one clause takes effect: if several are ready, the one added first. As in kotlinx.coroutines, it is a
     * cancellation point only when it has to wait.
     */
    public static <R extends @Nullable Object> R select(Consumer<Select<R>> addClauses) {
        Fiber.require("select");
        Select<R> select = new Select<>();
        addClauses.accept(select);
        return select.clauses.run();
    }

    /** As {@link #select}, with blocks that return nothing. */
    public static void selectVoid(Consumer<VoidSelect> addClauses) {
        Select.<Boolean>select(clauses -> addClauses.accept(new VoidSelect(clauses)));
    }

    /** If the channel is closed and empty, the select throws as {@link ReceiveChannel#receive()} does. */
    public <T extends @Nullable Object> Select<R> onReceive(
            ReceiveChannel<T> channel, Transform<? super T, ? extends R> block) {
        clauses.onReceive(channel, block);
        return this;
    }

    /** As {@link #onReceive}, but a closed channel is a result. */
    public <T extends @Nullable Object> Select<R> onReceiveCatching(
            ReceiveChannel<T> channel, Transform<? super ChannelResult<T>, ? extends R> block) {
        clauses.onReceiveCatching(channel, block);
        return this;
    }

    /** If another clause wins, the element stays the caller's. If the select is cancelled, it is undelivered. */
    public <T extends @Nullable Object> Select<R> onSend(
            SendChannel<T> channel, T element, Computation<? extends R, ?> block) {
        clauses.onSend(channel, element, block);
        return this;
    }

    /** Ready once the job has ended, in whatever way. */
    public Select<R> onJoin(Job job, Computation<? extends R, ?> block) {
        clauses.add(new JoinClause(job), block);
        return this;
    }

    /** If the job has failed, the select throws its failure. */
    public <T extends @Nullable Object> Select<R> onAwait(
            Deferred<T> deferred, Transform<? super T, ? extends R> block) {
        requireNonNull(block, "block");
        clauses.add(new JoinClause(deferred), () -> block.apply(deferred.getCompleted()));
        return this;
    }

    /** A time that is not positive is ready at once, so as the last clause it is a default. */
    public Select<R> onTimeout(Duration time, Computation<? extends R, ?> block) {
        clauses.add(new TimeoutClause(time, true), block);
        return this;
    }
}
