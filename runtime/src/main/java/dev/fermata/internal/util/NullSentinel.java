package dev.fermata.internal.util;

import org.jspecify.annotations.Nullable;

/** Lets null into collections that refuse it. */
public final class NullSentinel {
    private static final Object NULL = new Object();

    private NullSentinel() {}

    public static Object wrap(@Nullable Object value) {
        return value == null ? NULL : value;
    }

    @SuppressWarnings("TypeParameterUnusedInFormals") // The caller knows what it wrapped.
    public static <T extends @Nullable Object> T unwrap(Object wrapped) {
        return Unchecked.cast(wrapped == NULL ? null : wrapped);
    }
}
