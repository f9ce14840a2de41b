package dev.fermata.agent.kotlin;

import dev.fermata.agent.kotlin.weaving.KotlinHook;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import org.jspecify.annotations.Nullable;

/** Where a coroutine last suspended, and for what. */
final class SuspensionPoint {
    private final WeakReference<Object> innermostFrame;

    /** A name, since the class would keep its loader alive. */
    final String frameClass;

    final long sinceNanos;

    /** Whether the adapter has only inferred it, so that the coroutine's own word outranks it. */
    final boolean presumed;

    /** Null if the suspension was in no call that the adapter knows. */
    final @Nullable KotlinHook call;

    /** A delay's length, or a weak reference to what the call was made on. */
    private final @Nullable Object subject;

    SuspensionPoint(
            KotlinJobNote coroutine,
            Object frame,
            boolean presumed,
            @Nullable KotlinHook call,
            @Nullable Object subject) {
        this.innermostFrame = coroutine.weakly(frame);
        this.frameClass = frame.getClass().getName();
        this.presumed = presumed;
        this.call = call;
        // Dumps give no time for a wait in a queue, so the clock is spared.
        this.sinceNanos = call == KotlinHook.YIELD ? 0 : System.nanoTime();
        this.subject = subject == null || subject instanceof Long ? subject : new WeakReference<>(subject);
    }

    @Nullable
    Object frame() {
        return innermostFrame.get();
    }

    @Nullable
    Object subject() {
        return subject instanceof Reference<?> reference ? reference.get() : subject;
    }
}
