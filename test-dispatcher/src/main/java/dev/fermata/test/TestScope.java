package dev.fermata.test;

import dev.fermata.CoroutineScope;
import dev.fermata.probes.Finding;
import dev.fermata.probes.FindingKind;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;

/** A test's clock and coroutines. The test waits for what is launched in it. Do not implement it. */
public interface TestScope extends CoroutineScope {
    /** Virtual milliseconds since the test began. */
    long currentTime();

    /** A clock on virtual time. It starts at the epoch in UTC, unless the options choose otherwise. */
    Clock clock();

    /** The test's scheduler, for making a {@link TestDispatcher}. */
    TestScheduler scheduler();

    /** For endless work. It is cancelled and joined when the body and its children have ended. A failure in it fails the test. */
    CoroutineScope backgroundScope();

    /** See {@link TestScheduler#runCurrent()}. */
    void runCurrent();

    /** See {@link TestScheduler#advanceTimeBy(Duration)}. */
    void advanceTimeBy(Duration time);

    /** See {@link TestScheduler#advanceUntilIdle()}. */
    void advanceUntilIdle();

    /** The findings so far, the expected ones too. Leaks and lost failures are only known when the test ends. */
    List<Finding> findings();

    /** Declares that the test will have findings of this kind by its end. They then do not fail it, and their absence does. */
    void expectFinding(FindingKind kind);

    /** As {@link #expectFinding(FindingKind)}, and when the test ends each of them is passed to the assertions. */
    void expectFinding(FindingKind kind, Consumer<? super Finding> assertions);

    /** Declares that a failure of this type will go uncaught. One of another type still fails the test. */
    void expectUncaught(Class<? extends Throwable> type);
}
