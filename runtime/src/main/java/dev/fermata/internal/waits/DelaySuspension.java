package dev.fermata.internal;

import static java.util.Objects.requireNonNull;

import dev.fermata.DisposableHandle;
import org.jspecify.annotations.Nullable;

/** A coroutine in {@code delay}. */
public final class Sleep extends Waiter<Boolean> implements Alarm {
    private static final Wait CANCELLATION = Wait.of("CANCELLATION", "its cancellation");

    private final Coroutine owner;
    private @Nullable DisposableHandle timer;

    private record Delay(long nanos) implements Wait {
        @Override
        public String kind() {
            return "DELAY";
        }

        @Override
        public String describe() {
            return nanos == Durations.FOREVER ? "an endless delay" : "a delay of " + Durations.format(nanos);
        }
    }

    private Sleep(Fiber fiber, long nanos) {
        super(fiber, new Delay(nanos));
        owner = fiber.scope();
    }

    public static void delay(long nanos) {
        Fiber fiber = Fiber.requireToWait("delay");
        if (nanos > 0) {
            Sleep sleep = new Sleep(fiber, nanos);
            sleep.timer = sleep.owner.timers().schedule(nanos, sleep);
            sleep.await();
        }
    }

    public static void awaitCancellation() {
        new Waiter<Boolean>(Fiber.require("awaitCancellation"), CANCELLATION).await();
    }

    @Override
    public void ring() {
        tryResume(true);
    }

    @Override
    public Coroutine owner() {
        return owner;
    }

    @Override
    protected void onCancelled(Throwable cause) {
        requireNonNull(timer).dispose();
    }
}
