package dev.fermata.test;

import dev.fermata.CoroutineDispatcher;
import dev.fermata.Dispatchers;
import dev.fermata.test.internal.coroutines.VirtualDispatcher;
import dev.fermata.test.internal.scheduler.VirtualScheduler;

/** A dispatcher on a {@link TestScheduler}. Code under test needs none: the test takes over the standard ones. */
public interface TestDispatcher extends CoroutineDispatcher {
    /** Queues each coroutine, so a child starts only once its parent suspends or the scheduler is advanced. */
    static TestDispatcher standard(TestScheduler scheduler) {
        return VirtualDispatcher.parallel(VirtualScheduler.of(scheduler), "StandardTestDispatcher");
    }

    /** Runs each coroutine at once, as {@link Dispatchers#UNCONFINED} does, and delays by the virtual clock. */
    static TestDispatcher unconfined(TestScheduler scheduler) {
        return VirtualDispatcher.unconfined(VirtualScheduler.of(scheduler), "UnconfinedTestDispatcher");
    }

    /** The scheduler that runs this dispatcher's coroutines and keeps their time. */
    TestScheduler scheduler();
}
