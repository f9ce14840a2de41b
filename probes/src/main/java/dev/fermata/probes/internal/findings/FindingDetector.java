package dev.fermata.probes.internal.findings;

import dev.fermata.probes.internal.findings.log.FindingLog;
import dev.fermata.probes.internal.findings.rules.RuleContext;
import dev.fermata.probes.internal.findings.rules.RuleSet;
import dev.fermata.probes.internal.findings.settings.Settings;
import dev.fermata.probes.internal.subjects.RuntimeAdapter;
import dev.fermata.probes.internal.subjects.Subject;
import dev.fermata.probes.internal.subjects.SubjectSource;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiPredicate;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Judges the coroutines of one test, or of one runtime in production, by all the rules. It never throws into them. */
public final class FindingDetector implements RuntimeAdapter.Listener {
    private final RuleContext context;
    private final RuleSet rules;
    private volatile Settings settings;
    private volatile Consumer<List<Subject>> afterSample = executing -> {};

    private FindingDetector(
            SubjectSource source,
            Settings settings,
            FindingLog log,
            @Nullable BiPredicate<Object, String> testExcuses) {
        this.settings = settings;
        this.context = new RuleContext(source, () -> this.settings, log, testExcuses);
        this.rules = new RuleSet(context);
    }

    /** Starts to watch the coroutines that belong to no test, for as long as their runtime lives. */
    public static FindingDetector watchProcess(RuntimeAdapter port, Settings settings, FindingLog log) {
        FindingDetector detector =
                new FindingDetector(new SubjectSource(port, () -> port.roots(false)), settings, log, null);
        port.observe(detector);
        Sampler.sample(detector);
        Sampler.review(detector);
        return detector;
    }

    /**
     * A detector to which the caller passes a test's events, and for which it starts a {@link Sampler}.
     *
     * @param excuses whether a job may make a blocking call of some sort
     */
    public static FindingDetector forTest(
            SubjectSource source, Settings settings, BiPredicate<Object, String> excuses, FindingLog log) {
        return new FindingDetector(source, settings, log, excuses);
    }

    @Override
    public void onEvent(String event, Object job, @Nullable Object detail) {
        rules.onEvent(event, job, detail);
    }

    void sample() {
        List<Subject> executing = new ArrayList<>();
        synchronized (this) {
            try {
                // One at a time, since a whole tree may have been cancelled, and its facts are larger than it is.
                source().walk(true, job -> {
                    rules.onSample(job, System.nanoTime());
                    if (job.isExecuting()) {
                        executing.add(job);
                    }
                });
            } finally {
                rules.onSampleEnd();
            }
        }
        afterSample.accept(executing);
    }

    /** The listener gets the jobs whose own code has a thread, on the sampler's thread. */
    public void afterEachSample(Consumer<List<Subject>> listener) {
        afterSample = listener;
    }

    /** Judges what only shows with time. After the last review, no failure can be awaited any more. */
    public synchronized void review(boolean last) {
        rules.onReview(last);
    }

    /** Reports each cycle of waits among coroutines that are all at rest. Returns whether there was one. */
    public synchronized boolean reportCycles() {
        return rules.reportCycles();
    }

    /** Reports why a test whose main job is given has been idle for so long. */
    public synchronized void reportHang(Object job, Duration idle) {
        rules.reportHang(job, idle);
    }

    public synchronized void reportLeak(Object job) {
        rules.reportLeak(job);
    }

    public FindingLog log() {
        return context.log();
    }

    public SubjectSource source() {
        return context.source();
    }

    public void changeSettings(Settings changed) {
        settings = changed;
    }
}
