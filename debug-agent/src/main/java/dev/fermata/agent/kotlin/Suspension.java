package dev.fermata.agent.kotlin;

import dev.fermata.agent.hooks.KotlinHook;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import org.jspecify.annotations.Nullable;

/** Where a coroutine last suspended, and for what. It refers to the innermost frame. */
final class Suspension extends WeakReference<Object> {
    final long turn;
    final long sinceNanos = System.nanoTime();

    /** Null if the suspension was in no call that the adapter knows. */
    final @Nullable KotlinHook call;

    /** A delay's length, or a weak reference to what the call was made on. */
    private final @Nullable Object subject;

    Suspension(Object frame, long turn, @Nullable KotlinHook call, @Nullable Object subject) {
        super(frame);
        this.turn = turn;
        this.call = call;
        this.subject = subject == null || subject instanceof Long ? subject : new WeakReference<>(subject);
    }

    @Nullable
    Object subject() {
        return subject instanceof Reference<?> reference ? reference.get() : subject;
    }
}
