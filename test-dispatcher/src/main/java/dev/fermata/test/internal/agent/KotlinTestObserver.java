package dev.fermata.test.internal;

import dev.fermata.internal.Unchecked;
import dev.fermata.probes.internal.findings.Complaints;
import dev.fermata.probes.internal.findings.FindingLog;
import dev.fermata.probes.internal.findings.Monitor;
import dev.fermata.probes.internal.findings.Settings;
import dev.fermata.probes.internal.live.JobSource;
import dev.fermata.probes.internal.live.KotlinPortAdapter;
import dev.fermata.probes.internal.live.RuntimePort;
import dev.fermata.probes.internal.model.CoroutineEntry;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The coroutines of kotlinx.coroutines that one test makes, as the agent shows them. Their findings are the test's. */
final class KotlinWatch {
    /** The sort of call that the test's own thread is in while it runs kotlinx's runTest or runBlocking. */
    static final String DRIVING = "kotlinx";

    private static final String GIVEN_UP = "TEST_GIVEN_UP";

    private static final ClassValue<Boolean> SEES_KOTLINX = new ClassValue<>() {
        @Override
        protected Boolean computeValue(Class<?> type) {
            return type.getResource("/kotlinx/coroutines/Job.class") != null;
        }
    };

    private final AutoCloseable port;
    private final Monitor monitor;

    /** The tree at the moment when kotlinx made each of its errors for a test that does not end. Some may be other tests'. */
    private final Map<Object, List<CoroutineEntry>> givenUp = Collections.synchronizedMap(new IdentityHashMap<>());

    private KotlinWatch(AutoCloseable port, Settings settings, BooleanSupplier excuses, FindingLog log) {
        this.port = port;
        RuntimePort bound = new KotlinPortAdapter(port, 0);
        monitor = Monitor.forTest(
                new JobSource(bound, () -> bound.roots(false)), settings, (job, sort) -> excuses.getAsBoolean(), log);
        bound.observe((event, subject, detail) -> {
            if (event.equals(GIVEN_UP)) {
                givenUp.put(subject, monitor.source().entries());
            } else {
                monitor.onEvent(event, subject, detail);
            }
        });
    }

    /** Watches what the calling thread makes from now on. Null without the agent, or if the test's class cannot see kotlinx. */
    static @Nullable KotlinWatch open(Class<?> testClass, Settings settings, BooleanSupplier excuses, FindingLog log) {
        Class<?> bridge = SEES_KOTLINX.get(testClass) ? AgentBridge.find() : null;
        try {
            return bridge != null && bridge.getField("kotlinTests").get(null) instanceof Supplier<?> tests
                    ? new KotlinWatch((AutoCloseable) tests.get(), settings, excuses, log)
                    : null;
        } catch (ReflectiveOperationException olderAgent) {
            Complaints.once(
                    "The agent in this JVM is too old to follow Kotlin's coroutines. Use the same version for all of Fermata's jars.");
            return null;
        }
    }

    Monitor monitor() {
        return monitor;
    }

    /** The tree of a test that has hung. Fermata's own is left out if it has only the test's body, which merely waits for kotlinx. */
    List<CoroutineEntry> treeBeside(List<CoroutineEntry> fermatas) {
        if (fermatas.size() > 1) {
            RuntimePort second = new KotlinPortAdapter(port, 1);
            return Stream.concat(fermatas.stream(), new JobSource(second, () -> second.roots(false)).entries().stream())
                    .toList();
        }
        List<CoroutineEntry> kotlins = monitor.source().entries();
        return kotlins.isEmpty() ? fermatas : kotlins;
    }

    /** The tree as it was when kotlinx gave the test up, if that is what this failure says. */
    @Nullable
    List<CoroutineEntry> treeWhenGivenUp(Throwable failure) {
        // In debug mode kotlinx may throw a copy, with the original as its cause.
        return givenUp.getOrDefault(failure, givenUp.get(failure.getCause()));
    }

    void close() {
        Unchecked.call(Unchecked.computation(port::close));
    }
}
