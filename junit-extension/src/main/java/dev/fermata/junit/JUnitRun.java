package dev.fermata.junit;

import static java.util.Objects.requireNonNullElse;

import dev.fermata.Action;
import dev.fermata.Computation;
import dev.fermata.DisposableHandle;
import dev.fermata.internal.util.Unchecked;
import dev.fermata.junit.internal.ByteBuddyAttacher;
import dev.fermata.junit.internal.SuiteFlag;
import dev.fermata.test.TestScope;
import dev.fermata.test.internal.agent.EndlessLoopStopper;
import dev.fermata.test.internal.config.TestConfig;
import dev.fermata.test.internal.run.Exploration;
import dev.fermata.test.internal.run.TestRun;
import dev.fermata.test.internal.run.TestRunner;
import java.lang.reflect.Method;
import java.util.concurrent.atomic.AtomicReference;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.extension.ExtensionContext;

/** One test's run, kept in JUnit's store from the making of its instance to its last tear-down method. */
final class JUnitRun {
    private static final ExtensionContext.Namespace NAMESPACE = ExtensionContext.Namespace.create(JUnitRun.class);

    private static final RunStore<JUnitRun> RUNS = new RunStore<>(JUnitRun.class, JUnitRun::new, JUnitRun::adopt);

    private record Exploring(Exploration exploration, Exploration.Attempt attempt) {}

    private final TestRun run;
    private volatile ExtensionContext context;
    private @Nullable Exploration exploration;

    /** What an exploring run has thrown. JUnit hears of it only if the exploration says so. */
    private @Nullable Throwable withheld;

    private DisposableHandle entered = () -> {};

    /** The extension may be there twice, by an annotation and for the whole suite. The outer one then has begun the phase. */
    private volatile boolean inPhase;

    private JUnitRun(ExtensionContext context) {
        this.context = context;
        TestConfig config = configOf(context);
        ByteBuddyAttacher.loadOnce(config.includesThreads());
        run = new TestRun(config, context.getRequiredTestClass(), () -> nameOf(this.context), learnOfTest(context));
        run.allowNotesOnFailures();
        try {
            run.watchKotlin();
        } catch (RuntimeException refusal) {
            run.discard();
            throw refusal;
        }
    }

    private void adopt(ExtensionContext test) {
        context = test;
        run.reconfigure(configOf(test), learnOfTest(test));
    }

    private static TestConfig configOf(ExtensionContext context) {
        TestConfig config = AnnotatedOptions.of(context);
        config.detectBlocking();
        if (AnnotatedOptions.asksForCapture(context)
                || (!config.includesThreads() && SuiteFlag.covers(context.getRequiredTestClass()))) {
            config.captureDispatchers();
        }
        return config;
    }

    /** Returns the test's schedule, if it explores. */
    private Exploration.@Nullable Attempt learnOfTest(ExtensionContext test) {
        if (test.getTestMethod().isPresent()) {
            EndlessLoopStopper.prepare(test.getRequiredTestMethod().getDeclaringClass());
        }
        Exploring exploring = test.getStore(NAMESPACE).get(Exploring.class, Exploring.class);
        exploration = exploring == null ? null : exploring.exploration;
        return exploring == null ? null : exploring.attempt;
    }

    /** The run of the test that the context is for, begun if need be. */
    static JUnitRun of(ExtensionContext context) {
        return RUNS.get(context);
    }

    /** Ends the run, if one has begun. Returns what the test must still throw. */
    static @Nullable Throwable finish(ExtensionContext context) {
        JUnitRun ending = RUNS.remove(context);
        return ending == null
                ? null
                : ending.finishAfter(context.getExecutionException().orElse(null));
    }

    /** Unwinds what the constructor has started for a test that will not run. */
    static void discard(ExtensionContext context) {
        JUnitRun unused = RUNS.remove(context);
        if (unused != null) {
            unused.entered.dispose();
            unused.run.discard();
        }
    }

    /** Runs code that serves a whole class. It is no test's, but if they are captured it must find a Main. */
    static <T> T forWholeClass(ExtensionContext context, Computation<T, Throwable> code) throws Throwable {
        if (!AnnotatedOptions.asksForCapture(context) && !SuiteFlag.covers(context.getRequiredTestClass())) {
            return code.run();
        }
        TestConfig config = new TestConfig();
        config.captureDispatchers();
        ByteBuddyAttacher.loadOnce(false);
        TestRun run = new TestRun(config, context.getRequiredTestClass(), () -> nameOf(context), null);
        try {
            run.watchKotlin();
            return code.run();
        } finally {
            run.release();
        }
    }

    /** Sets the schedule of the template's next run. */
    static void explore(ExtensionContext template, Exploration exploration, Exploration.Attempt attempt) {
        template.getStore(NAMESPACE).put(Exploring.class, new Exploring(exploration, attempt));
    }

    static String nameOf(ExtensionContext context) {
        String name = context.getRequiredTestClass().getName() + "."
                + context.getTestMethod().map(Method::getName).orElse("new");
        Matcher invocation = Pattern.compile("#(\\d+)\\]$").matcher(context.getUniqueId());
        return invocation.find() ? name + "-" + invocation.group(1) : name;
    }

    TestScope scope() {
        return run.scope();
    }

    /** Runs code that is no coroutine, such as a constructor, so that what it makes belongs to the test. */
    <T> T inWorld(Computation<T, Throwable> code) {
        return runPlain(run, code);
    }

    /** A hang is thrown at once, since JUnit would go on without a result. */
    static <T> T runPlain(TestRun run, Computation<T, Throwable> code) {
        AtomicReference<@Nullable Object> result = new AtomicReference<>();
        boolean hungBefore = run.hasHung();
        run.runPlain(() -> result.set(code.run()));
        if (run.hasHung() && !hungBefore) {
            throw requireNonNullElse(run.reportHang(), new AssertionError("The test has hung"));
        }
        return Unchecked.cast(result.get());
    }

    /** From now until the end, what other extensions make on this thread, such as Mockito's injected objects, is the test's. */
    void begin() {
        entered.dispose();
        entered = run.enter();
    }

    void setUp(Action<Throwable> method) {
        phase(method, true, () -> run.runFixture(method));
    }

    void body(Action<Throwable> method) {
        phase(method, true, () -> run.runBody(scope -> method.run()));
    }

    void tearDown(Action<Throwable> method) {
        phase(method, false, () -> run.runFixture(method));
    }

    private void phase(Action<Throwable> method, boolean needsEarlierOnes, Runnable phase) {
        if (inPhase) {
            Unchecked.call(Unchecked.computation(method));
            return;
        }
        if (needsEarlierOnes && (withheld != null || run.hasHung())) {
            return;
        }
        try {
            inPhase = true;
            phase.run();
        } catch (Throwable failure) {
            if (exploration == null) {
                throw failure;
            }
            if (withheld == null) {
                withheld = failure;
            } else if (withheld != failure) {
                withheld.addSuppressed(failure);
            }
        } finally {
            inPhase = false;
        }
    }

    /** Returns what the test must still throw, given what JUnit has caught from it already. */
    private @Nullable Throwable finishAfter(@Nullable Throwable caught) {
        entered.dispose();
        if (exploration == null || caught != null) {
            // A failure from outside the test's own methods is no matter of order, and ends an exploration.
            return run.finish(caught);
        }
        return exploration.judge(TestRunner.finish(run, withheld));
    }
}
