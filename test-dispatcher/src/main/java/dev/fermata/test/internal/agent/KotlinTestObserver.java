package dev.fermata.test.internal.agent;

import dev.fermata.internal.util.Unchecked;
import dev.fermata.probes.internal.findings.FindingDetector;
import dev.fermata.probes.internal.findings.log.FindingLog;
import dev.fermata.probes.internal.findings.settings.Settings;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.output.ToolWarnings;
import dev.fermata.probes.internal.subjects.KotlinPortAdapter;
import dev.fermata.probes.internal.subjects.RuntimeAdapter;
import dev.fermata.probes.internal.subjects.SubjectSource;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The coroutines of kotlinx.coroutines that one test makes, as the agent shows them. Their findings are the test's. */
public final class KotlinTestObserver {
    /** The sort of call that the test's own thread is in while it runs kotlinx's runTest or runBlocking. */
    public static final String DRIVING = "kotlinx";

    private static final String GIVEN_UP = "TEST_GIVEN_UP";
    private static final long JUST_NANOS = TimeUnit.SECONDS.toNanos(3);

    private static final ClassValue<Boolean> SEES_KOTLINX = new ClassValue<>() {
        @Override
        protected Boolean computeValue(Class<?> type) {
            return type.getResource("/kotlinx/coroutines/Job.class") != null;
        }
    };

    private final AutoCloseable port;
    private final KotlinPortAdapter bound;
    private final FindingDetector detector;

    /** The tree at the moment when kotlinx made each of its errors for a test that does not end. Some may be other tests'. */
    private final Map<Object, List<CoroutineEntry>> givenUp = Collections.synchronizedMap(new IdentityHashMap<>());

    private volatile long lastGivenUpNanos;
    private volatile boolean deaf;

    private KotlinTestObserver(AutoCloseable port, Settings settings, BooleanSupplier excuses, FindingLog log) {
        this.port = port;
        bound = new KotlinPortAdapter(port, 0);
        detector = FindingDetector.forTest(
                new SubjectSource(bound, () -> bound.roots(false)),
                settings,
                (job, sort) -> excuses.getAsBoolean(),
                log);
        bound.observe((event, subject, detail) -> {
            if (event.equals(GIVEN_UP)) {
                givenUp.put(subject, detector.source().entries());
                lastGivenUpNanos = System.nanoTime();
            } else if (!deaf) {
                detector.onEvent(event, subject, detail);
            }
        });
    }

    /** Watches what the calling thread makes from now on. Null without the agent, or if the test's class cannot see kotlinx. */
    public static @Nullable KotlinTestObserver open(
            Class<?> testClass, Settings settings, BooleanSupplier excuses, FindingLog log) {
        Class<?> bridge = SEES_KOTLINX.get(testClass) ? AgentAccess.find() : null;
        try {
            return bridge != null && bridge.getField("kotlinTests").get(null) instanceof Supplier<?> tests
                    ? new KotlinTestObserver((AutoCloseable) tests.get(), settings, excuses, log)
                    : null;
        } catch (ReflectiveOperationException olderAgent) {
            ToolWarnings.once(
                    "The agent in this JVM is too old to follow Kotlin's coroutines. Use the same version for all of Fermata's jars.");
            return null;
        }
    }

    public KotlinPortAdapter port() {
        return bound;
    }

    /** What the coroutines do from now on is no finding. */
    public void stopListening() {
        deaf = true;
    }

    public FindingDetector detector() {
        return detector;
    }

    /** The tree of a test that has hung. Fermata's own is left out if it has only the test's body, which merely waits for kotlinx. */
    public List<CoroutineEntry> treeBeside(List<CoroutineEntry> fermatas) {
        if (fermatas.size() > 1) {
            RuntimeAdapter second = new KotlinPortAdapter(port, 1);
            return Stream.concat(
                            fermatas.stream(), new SubjectSource(second, () -> second.roots(false)).entries().stream())
                    .toList();
        }
        List<CoroutineEntry> kotlins = detector.source().entries();
        return kotlins.isEmpty() ? fermatas : kotlins;
    }

    /** It may have been another test that runs at the same time. */
    public boolean hasJustGivenUpOne() {
        return !givenUp.isEmpty() && System.nanoTime() - lastGivenUpNanos < JUST_NANOS;
    }

    /** The tree as it was when kotlinx gave the test up, if that is what this failure says. */
    public @Nullable List<CoroutineEntry> treeWhenGivenUp(Throwable failure) {
        // In debug mode kotlinx may throw a copy, with the original as its cause.
        return givenUp.getOrDefault(failure, givenUp.get(failure.getCause()));
    }

    public void close() {
        Unchecked.call(Unchecked.computation(port::close));
    }
}
