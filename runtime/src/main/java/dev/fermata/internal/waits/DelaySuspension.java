package dev.fermata.internal.waits;

import static java.util.Objects.requireNonNull;

import dev.fermata.DisposableHandle;
import dev.fermata.internal.AbstractCoroutine;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.Suspension;
import dev.fermata.internal.TimerAction;
import dev.fermata.internal.WaitDescription;
import dev.fermata.internal.util.Durations;
import org.jspecify.annotations.Nullable;

/** A coroutine in {@code delay}. */
public final class DelaySuspension extends Suspension<Boolean> implements TimerAction {
    private static final WaitDescription CANCELLATION = WaitDescription.of("CANCELLATION", "its cancellation");

    private final AbstractCoroutine owner;
    private @Nullable DisposableHandle timer;

    private record Delay(long nanos) implements WaitDescription {
        @Override
        public String kind() {
            return "DELAY";
        }

        @Override
        public String describe() {
            return nanos == Durations.FOREVER ? "an endless delay" : "a delay of " + Durations.format(nanos);
        }
    }

    private DelaySuspension(Fiber fiber, long nanos) {
        super(fiber, new Delay(nanos));
        owner = fiber.scope();
    }

    public static void delay(long nanos) {
        Fiber fiber = Fiber.requireToWait("delay");
        if (nanos > 0) {
            DelaySuspension sleep = new DelaySuspension(fiber, nanos);
            sleep.timer = sleep.owner.timers().schedule(nanos, sleep);
            sleep.await();
        }
    }

    public static void awaitCancellation() {
        new Suspension<Boolean>(Fiber.require("awaitCancellation"), CANCELLATION).await();
    }

    @Override
    public void ring() {
        tryResume(true);
    }

    @Override
    public AbstractCoroutine owner() {
        return owner;
    }

    @Override
    protected void onCancelled(Throwable cause) {
        requireNonNull(timer).dispose();
    }
}
