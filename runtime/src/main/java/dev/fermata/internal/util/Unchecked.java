package dev.fermata.internal.util;

import static java.util.Objects.requireNonNull;

import dev.fermata.Action;
import dev.fermata.Computation;
import dev.fermata.Effect;
import dev.fermata.Transform;
import org.jspecify.annotations.Nullable;

/** The few places where the runtime knows more than the type system does. */
public final class Unchecked {
    private Unchecked() {}

    /** Throws the failure as it is, checked or not. Write {@code throw rethrow(failure)}. */
    public static RuntimeException rethrow(Throwable failure) {
        return Unchecked.<RuntimeException>throwAs(failure);
    }

    @SuppressWarnings("unchecked")
    private static <X extends Throwable> RuntimeException throwAs(Throwable failure) throws X {
        throw (X) failure;
    }

    /** For a slot that was filled with a {@code T}, which may itself be null. */
    @SuppressWarnings({"unchecked", "NullAway", "TypeParameterUnusedInFormals"})
    public static <T extends @Nullable Object> T cast(@Nullable Object value) {
        return (T) value;
    }

    /** Runs the body, letting its checked exceptions out undeclared. */
    public static <T extends @Nullable Object> T call(Computation<T, ?> body) {
        try {
            return body.run();
        } catch (Throwable failure) {
            throw rethrow(failure);
        }
    }

    public static <X extends Throwable> Computation<@Nullable Object, X> computation(Action<X> action) {
        requireNonNull(action, "body");
        return () -> {
            action.run();
            return cast(null);
        };
    }

    public static <T extends @Nullable Object> void accept(Effect<? super T, ?> effect, T value) {
        try {
            effect.accept(value);
        } catch (Throwable failure) {
            throw rethrow(failure);
        }
    }

    public static <T extends @Nullable Object, R extends @Nullable Object> R apply(
            Transform<? super T, R> function, T value) {
        return call(() -> function.apply(value));
    }
}
