package dev.fermata.test.internal.coroutines;

import static java.util.Objects.requireNonNull;

import dev.fermata.Computation;
import dev.fermata.internal.AbstractCoroutine;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.FiberBlockingPolicy;
import dev.fermata.internal.JobNode;
import dev.fermata.internal.blocking.BlockingCallTracker;
import dev.fermata.internal.util.Unchecked;
import dev.fermata.probes.internal.InProcess;
import dev.fermata.probes.internal.ProcessDump;
import dev.fermata.probes.internal.output.ToolWarnings;
import dev.fermata.test.internal.agent.AgentAccess;
import dev.fermata.test.internal.agent.KotlinTestObserver;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** Which blocking calls a test forgives beyond the usual. */
public final class TestBlockingPolicy {
    /** The sorts that are seen with no agent. */
    private static final Set<String> UNHOOKED_SORTS = Set.of("runBlocking", "monitor");

    private volatile boolean allowsAll;

    /** False for a test that has not asked for the hooks, whose result must not depend on whether another has. */
    private volatile boolean heedsHooks = AgentAccess.cameWithTheJvm();

    private volatile boolean bodyMayWait;
    private final AtomicInteger strictBlocks = new AtomicInteger();
    private volatile @Nullable AbstractCoroutine body;

    public void allowAll() {
        allowsAll = true;
    }

    /** From now on the agent's hooks count. It is attached if it can be. */
    public void heedHooks() {
        attachAgent();
        heedsHooks = true;
    }

    private static void attachAgent() {
        FiberBlockingPolicy.allow(Unchecked.computation(() -> AgentAccess.attach(false)));
    }

    public void bodyIs(AbstractCoroutine root) {
        body = root;
    }

    boolean hasCoroutineBody() {
        return body != null;
    }

    /** With threads, the body joins and awaits them as any test does, and keeps no coroutine from running by that. */
    public void letBodyWait() {
        bodyMayWait = true;
    }

    /** The body may read its fixtures, for as long as it stays on the test's own dispatcher. */
    public boolean excuses(Object job, String sort) {
        if (sort.equals(KotlinTestObserver.DRIVING) && ((JobNode) job).listedAs() == body) {
            return true;
        }
        if (strictBlocks.get() > 0) {
            return false;
        }
        AbstractCoroutine root = body;
        Fiber fiber = root == null ? null : root.fiber();
        return allowsAll
                || (!heedsHooks && !UNHOOKED_SORTS.contains(sort))
                || (fiber != null
                        && (BlockingCallTracker.isIo(sort) || (bodyMayWait && !sort.equals("runBlocking")))
                        && ((JobNode) job).listedAs() == root
                        && fiber.dispatcher() == requireNonNull(root).dispatcher());
    }

    /** Set-up and tear-down may block as they like, in Kotlin's coroutines too. */
    public boolean excusesKotlin() {
        AbstractCoroutine root = body;
        return strictBlocks.get() == 0 && (allowsAll || root == null || root.fiber() == null);
    }

    public <T extends @Nullable Object> T strictly(Computation<T, ?> block) {
        attachAgent();
        if (!InProcess.PORT.noticeBoard().containsKey(ProcessDump.BLOCKING_HOOKS)) {
            ToolWarnings.once(
                    "assertNonBlocking cannot see blocking calls without the agent. Put fermata-junit on the class path, or add -javaagent:fermata-agent.jar.");
        }
        strictBlocks.incrementAndGet();
        try {
            return Unchecked.call(block);
        } finally {
            strictBlocks.decrementAndGet();
        }
    }
}
