package dev.fermata.test.internal.scheduler;

import dev.fermata.CoroutineContext;
import dev.fermata.internal.AbstractCoroutine;

/** Marks the coroutines of {@code backgroundScope}, for which {@code advanceUntilIdle} does not wait. */
public enum BackgroundMarker implements CoroutineContext.Element {
    MARK;

    private static final Key<BackgroundMarker> KEY = Key.named("Background");

    public static boolean includes(AbstractCoroutine scope) {
        return scope.element(KEY) != null;
    }

    @Override
    public Key<BackgroundMarker> key() {
        return KEY;
    }
}
