package dev.fermata.test.internal.run;

import dev.fermata.internal.util.Unchecked;
import dev.fermata.probes.internal.findings.FindingDetector;
import dev.fermata.probes.internal.findings.Sampler;
import dev.fermata.probes.internal.findings.log.FindingLog;
import dev.fermata.probes.internal.findings.log.LiveFinding;
import dev.fermata.probes.internal.findings.settings.Settings;
import dev.fermata.probes.internal.subjects.EventLoopAdapter;
import dev.fermata.probes.internal.subjects.SubjectSource;
import dev.fermata.test.internal.agent.AgentAccess;
import dev.fermata.test.internal.config.TestConfig;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/** The blocking calls of event loops during one test, which need not be a test of coroutines. */
public final class EventLoopObserver {
    private final AutoCloseable port;
    private final FindingLog log = FindingLog.forTest();
    private final Sampler<?> sampler;

    private EventLoopObserver(AutoCloseable port, TestConfig config) {
        this.port = port;
        EventLoopAdapter loops = new EventLoopAdapter(port);
        FindingDetector detector = FindingDetector.forTest(
                new SubjectSource(loops, () -> loops.roots(false)),
                Settings.fromProperties().allowing(config.allowances()),
                (loop, sort) -> config.allowsAllBlocking(),
                log);
        loops.observe(detector);
        sampler = Sampler.sample(detector);
    }

    /** Throws without the agent, since a test that has asked for this check must not pass without it. */
    public static EventLoopObserver open(TestConfig config) {
        // A bad property must be thrown before there is a port to close.
        Settings.fromProperties();
        Class<?> bridge = AgentAccess.find();
        try {
            if (bridge != null && bridge.getField("eventLoopTests").get(null) instanceof Supplier<?> tests) {
                return new EventLoopObserver((AutoCloseable) tests.get(), config);
            }
        } catch (ReflectiveOperationException olderAgent) {
            throw new IllegalStateException(
                    "The agent in this JVM is too old to watch event loops. Use the same version for all of Fermata's jars.",
                    olderAgent);
        }
        throw new IllegalStateException(
                "Watching event loops needs the agent. Start the tests with -javaagent:fermata-agent.jar.");
    }

    /** Throws what has been found. */
    public void finish() {
        sampler.stop();
        Unchecked.call(Unchecked.computation(port::close));
        List<LiveFinding> findings = log.findings();
        if (!findings.isEmpty()) {
            throw new AssertionError("A thread that must not block has blocked.\n\n"
                    + findings.stream().map(LiveFinding::toString).collect(Collectors.joining("\n\n")));
        }
    }
}
