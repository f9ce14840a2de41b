package dev.fermata.test.internal.run;

import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineScope;
import dev.fermata.internal.jobs.ContextScope;
import dev.fermata.probes.Finding;
import dev.fermata.probes.FindingKind;
import dev.fermata.test.TestScheduler;
import dev.fermata.test.TestScope;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;

/** The {@link TestScope} of one run. */
final class TestScopeImpl extends ContextScope implements TestScope {
    private final TestRun run;
    private final Clock clock;

    TestScopeImpl(TestRun run, Clock clock) {
        super(run.world, CoroutineContext.EMPTY);
        this.run = run;
        this.clock = clock;
    }

    @Override
    public CoroutineContext context() {
        return run.scopeContext();
    }

    @Override
    public long currentTime() {
        return run.scheduler.currentTime();
    }

    @Override
    public Clock clock() {
        return clock;
    }

    @Override
    public TestScheduler scheduler() {
        return run.scheduler;
    }

    @Override
    public CoroutineScope backgroundScope() {
        return run.backgroundScope();
    }

    @Override
    public void runCurrent() {
        run.scheduler.runCurrent();
    }

    @Override
    public void advanceTimeBy(Duration time) {
        run.scheduler.advanceTimeBy(time);
    }

    @Override
    public void advanceUntilIdle() {
        run.scheduler.advanceUntilIdle();
    }

    @Override
    public List<Finding> findings() {
        return List.copyOf(run.report.findings());
    }

    @Override
    public void expectFinding(FindingKind kind) {
        expectFinding(kind, finding -> {});
    }

    @Override
    public void expectFinding(FindingKind kind, Consumer<? super Finding> assertions) {
        run.report.expectations.expect(kind, assertions);
        if (kind == FindingKind.BLOCKING_CALL) {
            run.world.blockingPolicy().heedHooks();
        }
    }

    @Override
    public void expectUncaught(Class<? extends Throwable> type) {
        run.report.expectations.expectUncaught(type);
    }

    @Override
    public String toString() {
        return "TestScope(at " + currentTime() + " ms)";
    }
}
