package dev.fermata.probes.internal.findings;

import dev.fermata.probes.internal.live.JobSource;
import dev.fermata.probes.internal.live.JobView;
import dev.fermata.probes.internal.live.RuntimePort;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiPredicate;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Judges the coroutines of one test, or of one runtime in production, by all the rules. It never throws into them. */
public final class Monitor implements RuntimePort.Listener {
    static {
        HookClasses.loadForRules();
    }

    private final JobSource source;
    private volatile Settings settings;
    private final FindingLog log;

    /** Present in a test, which knows when it has ended or hung and so asks for those verdicts itself. */
    private final @Nullable BiPredicate<Object, String> testExcuses;

    private final LeakRule leaks = new LeakRule(this);
    private final DeadlockRule deadlocks = new DeadlockRule(this);
    private final NeverResumedRule neverResumed = new NeverResumedRule(this);
    private final List<Rule> rules;

    private Monitor(
            JobSource source, Settings settings, FindingLog log, @Nullable BiPredicate<Object, String> testExcuses) {
        this.source = source;
        this.settings = settings;
        this.log = log;
        this.testExcuses = testExcuses;
        this.rules = List.of(
                new BlockingCallRule(this),
                new UncaughtFailureRule(this),
                new LostFailureRule(this),
                leaks,
                deadlocks,
                neverResumed,
                new BusyCoroutineRule(this),
                new SwallowedCancellationRule(this),
                new StuckCancellingRule(this),
                new LaunchInCancelledScopeRule(this),
                new IgnoredContextRule(this));
    }

    /** Starts to watch the coroutines that belong to no test, for as long as their runtime lives. */
    public static Monitor watchProcess(RuntimePort port, Settings settings, FindingLog log) {
        Monitor monitor = new Monitor(new JobSource(port, () -> port.roots(false)), settings, log, null);
        port.observe(monitor);
        Sampler.start(monitor);
        return monitor;
    }

    /**
     * A monitor to which the caller passes a test's events, and for which it starts a {@link Sampler}.
     *
     * @param excuses whether a job may make a blocking call of some sort
     */
    public static Monitor forTest(
            JobSource source, Settings settings, BiPredicate<Object, String> excuses, FindingLog log) {
        return new Monitor(source, settings, log, excuses);
    }

    @Override
    public void onEvent(String event, Object job, @Nullable Object detail) {
        forEachRule(rule -> rule.onEvent(event, job, detail));
    }

    synchronized void sample() {
        List<JobView> restless = new ArrayList<>();
        source.walk(true, restless::add);
        long now = System.nanoTime();
        forEachRule(rule -> rule.onSample(restless, now));
    }

    /** Judges what only shows with time. After the last review, no failure can be awaited any more. */
    public synchronized void review(boolean last) {
        forEachRule(rule -> rule.onReview(last));
    }

    /** Reports each cycle of waits among coroutines that are all at rest. Returns whether there was one. */
    public synchronized boolean reportCycles() {
        return deadlocks.findCycles(cycle -> true);
    }

    /** Reports why a test whose main job is given has been idle for so long. */
    public synchronized void reportHang(Object job, Duration idle) {
        if (!reportCycles() && !neverResumed.findNow()) {
            deadlocks.nothingCanProvide(job, idle);
        }
    }

    public synchronized void reportLeak(Object job) {
        leaks.outlivedTest(job);
    }

    private void forEachRule(Consumer<Rule> call) {
        for (Rule rule : rules) {
            try {
                call.accept(rule);
            } catch (RuntimeException | LinkageError | VirtualMachineError failure) {
                Complaints.once(rule.getClass().getSimpleName() + " failed, so a finding may be missing: " + failure);
            }
        }
    }

    public FindingLog log() {
        return log;
    }

    public JobSource source() {
        return source;
    }

    public void changeSettings(Settings changed) {
        settings = changed;
    }

    Settings settings() {
        return settings;
    }

    boolean reviewsByItself() {
        return testExcuses == null;
    }

    boolean excuses(Object job, String sort) {
        return testExcuses != null && testExcuses.test(job, sort);
    }

    List<String> callingStack() {
        return source.port().callingStack();
    }

    String word(Remedy remedy) {
        return source.port().isKotlin() ? remedy.kotlin : remedy.java;
    }

    JobView describe(Object job) {
        return source.port().describe(job);
    }

    int countUnder(Object job) {
        AtomicInteger count = new AtomicInteger(-1);
        source.port().walk(List.of(job), false, each -> count.incrementAndGet());
        return count.get();
    }
}
