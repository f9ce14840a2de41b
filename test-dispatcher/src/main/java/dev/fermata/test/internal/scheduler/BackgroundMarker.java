package dev.fermata.test.internal;

import dev.fermata.CoroutineContext;
import dev.fermata.internal.Coroutine;

/** Marks the coroutines of {@code backgroundScope}, for which {@code advanceUntilIdle} does not wait. */
enum Background implements CoroutineContext.Element {
    MARK;

    private static final Key<Background> KEY = Key.named("Background");

    static boolean includes(Coroutine scope) {
        return scope.element(KEY) != null;
    }

    @Override
    public Key<Background> key() {
        return KEY;
    }
}
