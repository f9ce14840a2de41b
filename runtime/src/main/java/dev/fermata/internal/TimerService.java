package dev.fermata.internal;

import dev.fermata.CoroutineContext;
import dev.fermata.DisposableHandle;
import dev.fermata.internal.util.Durations;

/** A clock that can be waited on. */
public interface TimerService {
    /** Rings the alarm after a positive time, or never if that is {@link Durations#FOREVER}. Equal times ring in order. */
    DisposableHandle schedule(long nanos, TimerAction alarm);

    /** A context element that puts a coroutine on another clock than its dispatcher's. */
    record Choice(TimerService timers) implements CoroutineContext.Element {
        public static final Key<Choice> KEY = Key.named("Timers");

        @Override
        public Key<Choice> key() {
            return KEY;
        }
    }
}
