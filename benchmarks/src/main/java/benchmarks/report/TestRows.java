package benchmarks.report;

import static benchmarks.report.Jvm.AGENT;
import static benchmarks.report.Jvm.DYNAMIC_AGENTS;
import static benchmarks.report.Jvm.EMPTY_AGENT;
import static benchmarks.report.Jvm.FOR_BLOCKHOUND;
import static benchmarks.report.Jvm.MOUNTED;
import static benchmarks.report.Jvm.OPENS;
import static benchmarks.report.Jvm.TESTS_AGENT;
import static benchmarks.report.Measurements.less;
import static benchmarks.report.Row.NO_GOAL;

import benchmarks.InTests;
import benchmarks.Suite;
import benchmarks.floors.BareThreads;
import benchmarks.programs.Exploring;
import benchmarks.programs.FirstUse;
import example.races.Bug;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/** The rows on tests. All have the default heap, as under a test runner. */
final class TestRows {
    private static final String NO_TIMELINES = "-Dfermata.testTimelines=none";
    private static final String JUNIT = "junit-|opentest4j|apiguardian";
    private static final String FERMATA =
            JUNIT + "|fermata-(junit|test|probes|agent|runtime)|jackson-core|byte-buddy-agent";
    private static final String KOTLINX = JUNIT + "|kotlin-stdlib|kotlinx-coroutines";

    private final Measurements measure;
    private final List<Row> rows = new ArrayList<>();

    TestRows(Measurements measure) {
        this.measure = measure;
    }

    List<Row> all() {
        inFreshJvm();
        inFreshJvmOf(21);
        inFreshJvmOf(17);
        firstRuns();
        inRunTest("100,000 launches with a delay", "launches");
        inRunTest("200,000 switches", "switches");
        inRunTest("5,000 small tests", "smallTests");
        warmUnderJUnit();
        exploring();
        return rows;
    }

    private static Jvm suite(String tests, String jars) {
        return Jvm.of(Suite.class, tests).withOnlyJars(jars).with("-ea", DYNAMIC_AGENTS);
    }

    private void inFreshJvm() {
        Jvm empty = suite("empty", JUNIT);
        Jvm ours = suite("Fermata", FERMATA);
        Jvm unrecorded = ours.with(NO_TIMELINES);
        Jvm kotlinx = suite("kotlinx", KOTLINX);
        Jvm bare = suite("bare", FERMATA + "|asm-\\d");
        Function<Jvm, IntToDoubleFunction> time = measure.wallTimes(11, empty, ours, kotlinx, bare);
        IntToDoubleFunction theirs = less(time.apply(kotlinx), time.apply(empty));
        String work = "200 small tests in a fresh JVM";
        rows.add(Row.ofTimes(work, "kotlinx", less(time.apply(ours), time.apply(empty)), theirs, 1));
        rows.add(Row.ofTimes("Floor: " + work, "kotlinx", less(time.apply(bare), time.apply(empty)), theirs, 1));
        // Two starts of one JVM differ by a tenth, so it takes many to see a twentieth.
        Function<Jvm, IntToDoubleFunction> closer = measure.wallTimes(31, ours, unrecorded);
        rows.add(Row.ofTimes(
                "Timelines of passing tests: 200 under JUnit, from a JVM's start to its end",
                "none recorded",
                closer.apply(ours),
                closer.apply(unrecorded),
                1.05));
    }

    private void inFreshJvmOf(int version) {
        String variable = "JAVA" + version + "_HOME";
        String home = System.getenv(variable);
        if (home == null) {
            System.err.println("The row for JDK " + version + " is left out, since " + variable + " is not set.");
            return;
        }
        Jvm empty = suite("empty", JUNIT).on(home);
        Jvm ours = suite("Fermata", FERMATA).on(home);
        Jvm kotlinx = suite("kotlinx", KOTLINX).on(home);
        Function<Jvm, IntToDoubleFunction> time = measure.wallTimes(5, empty, ours, kotlinx);
        rows.add(Row.ofTimes(
                "200 small tests in a fresh JVM of JDK " + version,
                "kotlinx",
                less(time.apply(ours), time.apply(empty)),
                less(time.apply(kotlinx), time.apply(empty)),
                NO_GOAL));
    }

    private void firstRuns() {
        Jvm underAgent = Jvm.of(FirstUse.class, "Fermata").with(AGENT);
        Jvm attaching = Jvm.of(FirstUse.class, "Fermata").with(DYNAMIC_AGENTS);
        Jvm blockHound = Jvm.of(FirstUse.class, "BlockHound").with(FOR_BLOCKHOUND, DYNAMIC_AGENTS);
        Function<Jvm, IntToDoubleFunction> time = measure.printedTimes(7, underAgent, attaching, blockHound);
        String work = "The first run with threads, with 5,000 classes loaded, ";
        String peer = "installing BlockHound";
        String limit = "one second";
        rows.add(Row.ofTimes(work + "under the agent", limit, time.apply(underAgent), run -> 1000, 1));
        rows.add(Row.ofTimes(work + "attaching the agent", limit, time.apply(attaching), run -> 1000, 1));
        rows.add(Row.ofTimes(
                work + "attaching the agent", peer, time.apply(attaching), time.apply(blockHound), NO_GOAL));
    }

    private void inRunTest(String work, String method) {
        // None of our code has assertions, so one side stands for both.
        Jvm ours = Jvm.repeating(InTests.class, method).with(TESTS_AGENT, MOUNTED, "-ea");
        Jvm unrecorded = ours.with(NO_TIMELINES);
        Jvm plain = Jvm.repeating(InTests.class, method + "InKotlinx");
        Jvm debugging = plain.with("-ea");
        Jvm bare = Jvm.repeating(BareThreads.class, method).with(EMPTY_AGENT, OPENS);
        Function<Jvm, IntToDoubleFunction> time = measure.alternating(7, ours, unrecorded, plain, debugging, bare);
        String title = "`runTest`: " + work;
        rows.add(Row.ofTimes(title, "kotlinx with `-ea`", time.apply(ours), time.apply(debugging), 0.1));
        rows.add(Row.ofTimes(title, "kotlinx without", time.apply(ours), time.apply(plain), 1));
        rows.add(Row.ofTimes("Floor: " + title, "kotlinx with `-ea`", time.apply(bare), time.apply(debugging), 0.1));
        rows.add(Row.ofTimes(
                "Timelines of " + title, "none recorded", time.apply(ours), time.apply(unrecorded), NO_GOAL));
    }

    private void warmUnderJUnit() {
        Jvm recorded = Jvm.repeating(Suite.class, "fermata").with(TESTS_AGENT, MOUNTED);
        Jvm unrecorded = recorded.with(NO_TIMELINES);
        Function<Jvm, IntToDoubleFunction> time = measure.alternating(20, recorded, unrecorded);
        rows.add(Row.ofTimes(
                "Timelines of passing tests: 200 under JUnit, warm",
                "none recorded",
                time.apply(recorded),
                time.apply(unrecorded),
                1.05));
    }

    private void exploring() {
        rows.add(Row.ofTimes(
                "Exploring threads: one schedule", "Lincheck", explored("Fermata"), explored("Lincheck"), 1.0 / 3));
        rows.add(new Row(
                "Exploring threads: missed in 1,000 schedules, of "
                        + Bug.ofThreads().size(),
                "Lincheck",
                "bugs",
                missedBy("Fermata"),
                missedBy("Lincheck"),
                1));
    }

    private IntToDoubleFunction explored(String argument) {
        return measure.printed(0, Jvm.of(Exploring.class, argument).with(DYNAMIC_AGENTS));
    }

    /** Both searches are seeded, so one run stands for all. */
    private IntToDoubleFunction missedBy(String tool) {
        return run -> IntStream.range(0, Bug.ofThreads().size())
                .mapToDouble(bug -> explored(tool + " " + bug).applyAsDouble(0))
                .sum();
    }
}
