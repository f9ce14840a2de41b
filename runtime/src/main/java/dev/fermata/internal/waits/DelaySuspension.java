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

    /** Timelines ask for the text of every delay, and most are as long as the one before. A race here only makes an equal one. */
    private static final class Delay implements WaitDescription {
        private static Delay latest = new Delay(0);

        private final long nanos;
        private @Nullable String text;

        private Delay(long nanos) {
            this.nanos = nanos;
        }

        static Delay of(long nanos) {
            Delay likely = latest;
            return likely.nanos == nanos ? likely : new Delay(nanos);
        }

        @Override
        public String kind() {
            return "DELAY";
        }

        @Override
        public String describe() {
            String known = text;
            if (known == null) {
                known = nanos == Durations.FOREVER ? "an endless delay" : "a delay of " + Durations.format(nanos);
                text = known;
                latest = this;
            }
            return known;
        }
    }

    private DelaySuspension(Fiber fiber, long nanos) {
        super(fiber, Delay.of(nanos));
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
